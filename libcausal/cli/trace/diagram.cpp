#include "trace/diagram.hpp"

#include "trace/frontier.hpp"
#include "trace/limits.hpp"
#include "trace/trouble.hpp"
#include "trace/words.hpp"

#include <algorithm>
#include <tuple>

namespace causal::cli::trace {

namespace {

/// Puts "account-9" before "account-10".
std::string sort_key(std::string_view name) {
  constexpr size_t widest_number = 20;
  std::string result;
  while (!name.empty()) {
    auto digits = name.substr(0, name.find_first_not_of("0123456789"));
    if (!digits.empty())
      result.append(widest_number - std::min(widest_number, digits.size()),
                    '0');
    auto size = std::max<size_t>(digits.size(), 1);
    result += name.substr(0, size);
    name.remove_prefix(size);
  }
  return result;
}

void place_lanes(diagram& out) {
  const auto& run = out.run;
  id_vector<host_id, bool> is_shown(run.hosts.size());
  for (auto x : out.events)
    is_shown[run.events[x].host] = true;
  id_vector<node_id, std::string> node_keys;
  for (const auto& name : run.nodes)
    node_keys.add(sort_key(name));
  id_vector<host_id, std::string> keys;
  for (auto x : run.hosts.ids()) {
    keys.add(sort_key(run.hosts[x].name));
    if (is_shown[x])
      out.lanes.push_back(x);
  }
  auto key = [&](const host_id& x) {
    const auto& node = run.hosts[x].node;
    return std::tie(node_keys[node], node, keys[x], x);
  };
  std::sort(out.lanes.begin(), out.lanes.end(),
            [&](host_id x, host_id y) { return key(x) < key(y); });
}

/// An event that is not drawn takes no room, and passes its causes' column on.
void place_events(diagram& out, const excerpt& part) {
  const auto& run = out.run;
  out.columns = id_vector<event_id, column>(run.events.size(), -1);
  column latest = 0;
  for (auto x : run.order) {
    const auto& it = run.events[x];
    if (part.is_after(x))
      out.columns[x] = out.width;
    if (part.is_before(x) || part.is_after(x))
      continue;
    auto before = run.previous(x);
    auto at = before ? out.columns[*before] : -1;
    for (auto id : it.causes)
      at = std::max(at, out.columns[run.links[id].cause]);
    if (part.is_chosen(it.host)) {
      at = run.is_trace ? latest = std::max(latest, at + 1) : at + 1;
      out.width = std::max(out.width, at + 1);
    }
    out.columns[x] = at;
  }
  std::stable_sort(
    out.events.begin(), out.events.end(),
    [&out](event_id x, event_id y) { return out.columns[x] < out.columns[y]; });
}

void place_arrows(diagram& out, const excerpt& part) {
  const auto& run = out.run;
  id_vector<host_id, bool> has_lane(run.hosts.size());
  for (auto x : out.lanes)
    has_lane[x] = true;
  for (auto id : run.links.ids()) {
    auto [cause, effect, kind] = run.links[id];
    if (has_lane[run.events[cause].host] && has_lane[run.events[effect].host]
        && kind != link_kind::indirect
        && (out.shows(cause) || out.shows(effect)))
      out.arrows.push_back(id);
    else if (!part.is_after(effect))
      out.hidden_links.push_back(id);
  }
}

/// A cut may pass anywhere between two events, so it keeps as straight as it
/// can.
diagram::cut draw_cut(const diagram& out, const snapshot& whole) {
  const auto& run = out.run;
  frontier line{run, whole};
  diagram::cut result;
  std::vector<column> rightmost;
  column left = -1;
  auto right = out.width - 1;
  for (auto host : out.lanes) {
    auto inside = line.inside(host);
    if (!inside)
      continue;
    const auto& all = run.hosts[host].events;
    auto count = run.count_up_to(host, *inside);
    auto from = count == 0 ? -1 : out.columns[all[count - 1]];
    auto to = count == all.size() ? out.width : out.columns[all[count]];
    result.stops.push_back({host, std::min(from, out.width - 1)});
    rightmost.push_back(std::max(to - 1, -1));
    left = std::max(left, result.stops.back().after);
    right = std::min(right, rightmost.back());
  }
  auto aim = left <= right ? left : (left + right) / 2;
  for (size_t i = 0; i < rightmost.size(); ++i)
    result.stops[i].after
      = std::max(result.stops[i].after, std::min(aim, rightmost[i]));
  for (auto id : out.arrows)
    if (line.is_crossed_by(run.links[id]))
      result.crossing.push_back(id);
  auto in_flight = static_cast<size_t>(
    std::count_if(run.links.begin(), run.links.end(),
                  [&line](const link& x) { return line.is_crossed_by(x); }));
  result.caption = concat({"snapshot ", std::to_string(index_of(whole.number)),
                           ": ", grouped(in_flight), " in flight"});
  if (result.crossing.size() < in_flight)
    result.caption
      += concat({" (", grouped(result.crossing.size()), " drawn)"});
  return result;
}

void place_cuts(diagram& out, const excerpt& part) {
  std::vector<const snapshot*> met;
  for (const auto& x : out.run.snapshots)
    if (part.meets(x))
      met.push_back(&x);
  auto most = std::min(limits::drawn_snapshots,
                       limits::drawn_cut_points / out.lanes.size());
  if (met.size() > most)
    throw trouble{concat({counted(met.size(), "snapshot"),
                          " are over the limit of ", grouped(most),
                          " for this diagram; choose a part with --events, "
                          "--skip or --snapshot"})};
  for (const auto* x : met)
    if (auto cut = draw_cut(out, *x); !cut.stops.empty())
      out.cuts.push_back(std::move(cut));
}

void place_flags(diagram& out, const excerpt& part) {
  const auto& run = out.run;
  auto changes = run.leader_changes;
  std::stable_sort(
    changes.begin(), changes.end(),
    [](const auto& x, const auto& y) { return x.time < y.time; });
  auto next = out.events.begin();
  column after = -1;
  for (auto& x : changes) {
    for (; next != out.events.end() && run.events[*next].time < x.time; ++next)
      after = out.columns[*next];
    if (part.spans(x.time))
      out.flags.push_back({x.node, after, std::move(x.text)});
  }
}

} // namespace

diagram lay_out(const execution& run, const excerpt& part) {
  diagram out{run, {}, part.events()};
  place_lanes(out);
  place_events(out, part);
  place_arrows(out, part);
  place_cuts(out, part);
  place_flags(out, part);
  return out;
}

} // namespace causal::cli::trace
