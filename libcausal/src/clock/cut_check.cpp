#include "causal/clock/cut_check.hpp"

#include "clock/actor_spans.hpp"

#include <algorithm>
#include <unordered_map>

namespace causal {

cut_verdict check_cut(const std::vector<stamp>& cut) {
  std::unordered_map<actor_uid, uint64_t> reached;
  auto earliest = UINT64_MAX;
  for (const auto& x : cut) {
    if (x.empty())
      continue;
    auto position = detail::stamp_access::position(x);
    auto& own = reached.try_emplace(x.actor(), position).first->second;
    own = std::min(own, position);
    earliest = std::min(earliest, x.lamport());
  }
  std::vector<detail::actor_span> actors;
  actors.reserve(reached.size());
  for (const auto& x : reached)
    actors.push_back({x.first.origin(), x.first.serial(), x.first.serial()});
  detail::actor_spans in_cut{std::move(actors)};
  cut_verdict verdict;
  for (const auto& x : cut) {
    for (const auto& seen : x.vector().entries())
      if (auto at = reached.find(seen.actor);
          at != reached.end() && seen.count > at->second)
        return {consistency::inconsistent, x.actor(), seen.actor};
    // Without a full vector, only the Lamport counter can rule out a message
    // from beyond the cut: its send and its receive would each have raised it.
    if (detail::stamp_access::is_incomplete(x) && reached.size() > 1
        && x.lamport() > earliest + 1)
      verdict.result = consistency::unknown;
    auto gaps = detail::stamp_access::others(x).gaps({});
    for (const auto& gap : gaps.spans())
      if (in_cut.overlaps(gap))
        verdict.result = consistency::unknown;
  }
  return verdict;
}

std::string to_string(const cut_verdict& x) {
  if (x.result != consistency::inconsistent)
    return x.result == consistency::consistent ? "consistent" : "unknown";
  return "inconsistent: actor " + to_string(x.witness) + " has seen what actor "
         + to_string(x.source) + " has not yet sent";
}

} // namespace causal
