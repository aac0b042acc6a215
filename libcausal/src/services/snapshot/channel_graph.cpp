#include "services/snapshot/channel_graph.hpp"

#include <set>

namespace causal::detail {

namespace {

std::optional<actor_uid> unreached_from_first(const channel_graph& graph) {
  std::vector<actor_uid> frontier{graph.begin()->first};
  std::set<actor_uid> reached{frontier.front()};
  while (!frontier.empty()) {
    const auto& receivers = graph.at(frontier.back());
    frontier.pop_back();
    for (auto x : receivers)
      if (reached.insert(x).second)
        frontier.push_back(x);
  }
  for (const auto& entry : graph)
    if (reached.count(entry.first) == 0)
      return entry.first;
  return std::nullopt;
}

} // namespace

std::optional<std::pair<actor_uid, actor_uid>>
find_unreachable(const channel_graph& graph) {
  if (graph.empty())
    return std::nullopt;
  auto first = graph.begin()->first;
  if (auto x = unreached_from_first(graph))
    return std::pair{first, *x};
  channel_graph reversed;
  for (const auto& [sender, receivers] : graph) {
    reversed[sender];
    for (auto x : receivers)
      reversed[x].push_back(sender);
  }
  if (auto x = unreached_from_first(reversed))
    return std::pair{*x, first};
  return std::nullopt;
}

} // namespace causal::detail
