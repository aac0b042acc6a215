#include "trace/trace_draft.hpp"

#include "trace/ordering.hpp"
#include "trace/trace_line.hpp"
#include "trace/utf8.hpp"
#include "trace/words.hpp"

#include <algorithm>

namespace causal::cli::trace {

namespace {

/// A name is repeated in many labels, so a long one is shortened there.
constexpr size_t max_cited_width = 80;

/// Adds `suffix(id)` to each of the names that is not unique.
template <class Id, class Name, class Suffix>
void tell_apart(id_range<Id> ids, Name name, Suffix suffix) {
  std::unordered_map<std::string, size_t> uses;
  for (auto x : ids)
    ++uses[name(x)];
  for (auto x : ids)
    if (uses[name(x)] > 1)
      name(x) += suffix(x);
}

void give_names(trace_draft& draft) {
  auto& run = draft.run;
  tell_apart(
    run.nodes.ids(), [&](node_id x) -> auto& { return run.nodes[x]; },
    [&](node_id x) { return '/' + name_of(draft.nodes[x].origin); });
  auto name = [&](host_id x) -> auto& {
    return run.hosts[x].name;
  };
  for (auto x : run.hosts.ids()) {
    auto [text, is_enrolled] = draft.names[draft.actors[x]];
    name(x) = text.empty() ? "actor" : text;
    if (!is_enrolled || text.empty())
      name(x) += '#' + std::to_string(draft.actors[x].serial());
  }
  tell_apart(run.hosts.ids(), name, [&](host_id x) {
    return '@' + shortened(run.nodes[run.hosts[x].node], max_cited_width);
  });
  tell_apart(run.hosts.ids(), name,
             [&](host_id x) { return '#' + to_string(draft.actors[x]); });
}

void name_addressees(trace_draft& draft) {
  auto& run = draft.run;
  id_vector<event_id, std::optional<host_id>> receivers(run.events.size());
  for (const auto& x : run.links)
    if (x.kind == link_kind::message)
      receivers[x.cause] = run.events[x.effect].host;
  for (const auto& [id, actor, is_remote] : draft.addressees) {
    auto known = draft.host_of.find(actor);
    auto host = is_remote || known == draft.host_of.end() ? receivers[id]
                                                          : known->second;
    auto& it = run.events[id];
    if (it.kind == event_kind::send)
      it.label += it.label.empty() ? "to " : " to ";
    it.label += host ? shortened(run.hosts[*host].name, max_cited_width)
                     : concat({is_remote ? "remote " : "", "actor#",
                               std::to_string(actor.serial())});
  }
}

link_kind link_to(event_kind effect) {
  return effect == event_kind::start     ? link_kind::spawn
         : effect == event_kind::restore ? link_kind::restore
                                         : link_kind::message;
}

void link_causes(trace_draft& draft, findings& found) {
  auto& run = draft.run;
  std::map<std::pair<file_id, origin_id>, line_tally> losses;
  for (const auto& [effect, actor, number] : draft.causes) {
    const auto& it = run.events[effect];
    std::optional<event_id> last;
    if (auto known = draft.host_of.find(actor); known != draft.host_of.end()) {
      if (auto cause = run.find(known->second, number)) {
        run.add({*cause, effect, link_to(it.kind)});
        continue;
      }
      last = run.hosts[known->second].events.back();
      if (run.events[*last].number > number) {
        // It has been reported as a gap.
        if (auto before = run.last_up_to(known->second, number))
          run.add({*before, effect, link_kind::indirect});
        continue;
      }
    }
    auto node = draft.node_of.find(actor.origin());
    auto is_at_hand = node != draft.node_of.end();
    if (is_at_hand && draft.nodes[node->second].is_complete) {
      found.add_problem(
        it.where,
        concat({last ? "unknown event: " : "unknown host: ",
                in_quotes(run.name(effect)), " is caused by event ",
                std::to_string(number), " of actor ", to_string(actor),
                last ? ", whose last is " + in_quotes(run.name(*last))
                     : ", which has no events"}));
      continue;
    }
    if (last)
      run.add({*last, effect, link_kind::indirect});
    if (is_at_hand || it.kind != event_kind::restore)
      losses[{it.where.file, actor.origin()}].add(it.where.line);
  }
  for (const auto& [key, tally] : losses)
    found.add_note(
      key.first,
      concat({"no cause for ", tally.in_words("event"), ": the trace of ",
              name_of(key.second),
              draft.node_of.count(key.second) > 0 ? " ends too early"
                                                  : " was not given",
              ", so some events may seem concurrent that were not"}));
}

void check_clocks(const execution& run, findings& found) {
  auto report = [&](event_id x, std::string_view clock, event_id earlier) {
    found.add_problem(
      run.events[x].where,
      concat({"shrinking entry: the ", clock, " of ", in_quotes(run.name(x)),
              " is not after that of ", in_quotes(run.name(earlier)), " (",
              found.name_of(run.events[earlier].where), ")"}));
  };
  auto check_lamport = [&](event_id earlier, event_id x) {
    if (run.events[x].lamport <= run.events[earlier].lamport)
      report(x, "Lamport time", earlier);
  };
  // Dense time need not follow a message from a node that is far ahead.
  for (const auto& x : run.links)
    check_lamport(x.cause, x.effect);
  for (const auto& owner : run.hosts) {
    for (size_t i = 1; i < owner.events.size(); ++i) {
      auto earlier = owner.events[i - 1];
      auto x = owner.events[i];
      if (run.events[x].number == run.events[earlier].number)
        continue;
      check_lamport(earlier, x);
      if (run.events[x].time < run.events[earlier].time)
        report(x, "dense time", earlier);
    }
  }
}

void gather_snapshots(trace_draft& draft, findings& found) {
  auto& run = draft.run;
  std::map<std::pair<snapshot_number, origin_id>, snapshot> all;
  for (const auto& [part, key] : draft.snapshot_of) {
    auto& whole = all[key];
    whole.number = key.first;
    whole.parts.push_back(part);
    for (const auto& [where, actor, inside] : draft.cuts[part]) {
      auto known = draft.host_of.find(actor);
      if (known == draft.host_of.end())
        continue;
      const auto& owner = run.hosts[known->second];
      uint64_t last = run.events[owner.events.back()].number;
      if (inside > last && draft.nodes[part.first].is_complete)
        found.add_problem(
          where, concat({"unknown event: the cut follows event ",
                         std::to_string(inside), " of ", in_quotes(owner.name),
                         ", which has no such event"}));
      whole.marks.push_back(
        {known->second, static_cast<event_count>(std::min(inside, last))});
    }
  }
  for (auto& [key, whole] : all)
    run.snapshots.push_back(std::move(whole));
}

} // namespace

execution resolve(trace_draft draft, findings& found) {
  draft.run.is_trace = true;
  give_names(draft);
  number_events(draft.run, found);
  link_causes(draft, found);
  name_addressees(draft);
  check_clocks(draft.run, found);
  gather_snapshots(draft, found);
  return std::move(draft.run);
}

} // namespace causal::cli::trace
