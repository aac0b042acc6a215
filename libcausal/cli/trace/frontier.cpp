#include "trace/frontier.hpp"

namespace causal::cli::trace {

frontier::frontier(const execution& run, const snapshot& cut)
  : run_(run), inside_(run.hosts.size()) {
  for (auto [host, inside] : cut.marks)
    inside_[host] = inside;
  id_vector<node_id, std::optional<epoch>> epochs(run.nodes.size());
  for (auto [node, part] : cut.parts)
    epochs[node] = part;
  for (auto x : run.hosts.ids()) {
    const auto& it = run.hosts[x];
    if (!inside_[x] && epochs[it.node] && it.born_after >= epochs[it.node])
      inside_[x] = 0;
  }
  for (auto x : run.hosts.ids()) {
    const auto& it = run.hosts[x];
    if (!inside_[x] && epochs[it.node] && has_ended_before(it))
      inside_[x] = run.events[it.events.back()].number;
  }
}

bool frontier::is_crossed_by(const link& x) const {
  return x.kind == link_kind::message && is_before(x.cause)
         && is_after(x.effect);
}

bool frontier::is_before(event_id x) const {
  const auto& it = run_.events[x];
  return inside_[it.host] && it.number <= *inside_[it.host];
}

bool frontier::is_after(event_id x) const {
  return inside_[run_.events[x].host] && !is_before(x);
}

/// Tells whether a host without a cut mark had ended before the cut. A trace
/// does not distinguish that from a host that was outside the snapshot and
/// ended later, unless the latter received a message from after the cut.
bool frontier::has_ended_before(const host& x) const {
  if (run_.events[x.events.back()].kind != event_kind::exit)
    return false;
  for (auto own : x.events)
    for (auto id : run_.events[own].causes)
      if (is_after(run_.links[id].cause))
        return false;
  return true;
}

} // namespace causal::cli::trace
