#include "services/restore/settlements.hpp"

#include <set>

namespace causal::detail {

std::map<link_id, settlement>
make_settlements(const archive& contents,
                 const std::vector<state_claim>& claims) {
  std::map<link_id, settlement> result;
  std::set<std::pair<link_id, link_id>> routes;
  auto refer = [&](link_id from, actor_ref x) {
    auto index = state_index(x);
    if (!index || claims[*index].node == from)
      return;
    const auto& [node, handle] = claims[*index];
    result[from].claimants.try_emplace(*index, handle);
    if (routes.insert({from, node}).second)
      result[from].routes.push_back(handle);
  };
  auto refer_in = [&refer](link_id from, const archived_message& x) {
    for (const auto& handle : x.handles)
      refer(from, handle.actor);
  };
  for (size_t i = 0; i < claims.size(); ++i) {
    const auto& state = contents.states[i];
    for (const auto* refs : {&state.handles, &state.channels})
      for (auto x : *refs)
        refer(claims[i].node, x);
    for (const auto& nested : state.messages)
      refer_in(claims[i].node, nested);
  }
  for (const auto& x : contents.in_flight) {
    if (!can_deliver(x))
      continue;
    auto node = claims[*state_index(x.receiver)].node;
    refer(node, x.sender);
    refer_in(node, x.content);
    result[node].in_flight.push_back(x);
  }
  return result;
}

} // namespace causal::detail
