#include "services/snapshot/node_runs.hpp"

#include "base/record_codec.hpp"

#include <algorithm>
#include <set>

namespace causal::detail {

namespace {

constexpr size_t max_remembered_states = 16;

template <class States>
void add_states(node_runs& x, const States& states) {
  for (const auto& state : states)
    if (auto& names = x.by_origin[state.at.actor().origin()].states;
        names.size() < max_remembered_states)
      names.push_back(state.name);
}

/// Tells whether `newcomer` is a new run of the node `gone`. A node without an
/// address has another name in each run, so the names of its states count too.
bool is_successor(const snapshot_data::node& newcomer,
                  const snapshot_data& data, const node_runs::run& gone) {
  auto has_passed_to_it = [&](const std::string& name) {
    const auto* state = data.find(name);
    return state != nullptr && state->at.actor().origin() == newcomer.origin;
  };
  return gone.name.empty() || gone.name == newcomer.name
         || std::any_of(gone.states.begin(), gone.states.end(),
                        has_passed_to_it);
}

} // namespace

node_runs node_runs::of(const snapshot& x) {
  node_runs result{x.number(), {}};
  for (const auto& node : x.data().nodes)
    result.by_origin[node.origin].name = node.name;
  add_states(result, x.data().states);
  return result;
}

node_runs node_runs::of(const archive& x) {
  node_runs result{x.number, {}};
  for (const auto& node : x.nodes)
    result.by_origin[node.origin].name = node.name;
  add_states(result, x.states);
  return result;
}

std::optional<std::string> node_runs::loss_in(const snapshot& later,
                                              origin_id observer) const {
  // A lone process may start afresh: no other node holds states that depend on
  // the lost ones.
  if (by_origin.size() < 2)
    return std::nullopt;
  const auto& nodes = later.data().nodes;
  const auto& crashed = later.data().crashed;
  std::set<origin_id> present;
  for (const auto& x : nodes)
    present.insert(x.origin);
  for (const auto& [origin, gone] : by_origin) {
    if (gone.states.empty() || present.count(origin) != 0)
      continue;
    auto lost
      = ", and has lost its states, such as " + in_quotes(gone.states.front());
    for (const auto& x : nodes)
      if (by_origin.count(x.origin) == 0 && is_successor(x, later.data(), gone))
        return "node " + x.name + " has come back as a new run" + lost;
    if (std::find(crashed.begin(), crashed.end(), origin) != crashed.end())
      return "node " + gone.name + " has gone without shutting down" + lost;
    // If the observer is itself a new run, it cannot know whether that node has
    // shut down or crashed.
    if (by_origin.count(observer) == 0)
      return "node " + gone.name + " is away with its states, such as "
             + in_quotes(gone.states.front());
  }
  return std::nullopt;
}

} // namespace causal::detail
