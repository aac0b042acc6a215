#include "services/explain/wait_graph.hpp"

#include <algorithm>
#include <unordered_set>
#include <utility>

namespace causal::detail {

wait_graph::wait_graph(const findings& all) {
  for (const auto& node : all.nodes) {
    for (const auto& actor : node.second.actors) {
      actors_.push_back(&actor);
      for (const auto& held : actor.held_requests)
        if (auto [at, is_new] = holders_.try_emplace(
              held.request, holder{&actor, held.needs_message});
            !is_new)
          at->second.is_only_way = false;
    }
  }
}

const actor_sample*
wait_graph::responder_to(const actor_sample::wait& x) const {
  auto at = holders_.find(x.request);
  return at != holders_.end() ? at->second.actor : nullptr;
}

wait_graph::step wait_graph::blocker_of(const actor_sample& x) const {
  for (const auto& wait : x.waits)
    if (auto at = wait.blocks ? holders_.find(wait.request) : holders_.end();
        at != holders_.end() && at->second.is_only_way)
      return {at->second.actor, &wait};
  return {};
}

std::vector<wait_graph::cycle> wait_graph::cycles() const {
  // An actor has at most one blocker, so each walk ends in at most one cycle.
  std::vector<cycle> result;
  std::unordered_set<const actor_sample*> seen;
  for (const auto* actor : actors_) {
    cycle path;
    while (actor != nullptr && seen.insert(actor).second) {
      auto next = blocker_of(*actor);
      path.push_back({std::exchange(actor, next.actor), next.wait});
    }
    auto first = std::find_if(path.begin(), path.end(),
                              [actor](step x) { return x.actor == actor; });
    if (first == path.end())
      continue;
    auto& found = result.emplace_back(first, path.end());
    auto by_name = [](step x, step y) { return x.actor->name < y.actor->name; };
    std::rotate(found.begin(),
                std::min_element(found.begin(), found.end(), by_name),
                found.end());
  }
  return result;
}

} // namespace causal::detail
