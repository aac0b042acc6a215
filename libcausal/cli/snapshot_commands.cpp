#include "snapshot_commands.hpp"

#include "render.hpp"

#include "causal/clock/cut_check.hpp"
#include "store/sqlite_store.hpp"

#include <nlohmann/json.hpp>

namespace causal::cli {

namespace {

using detail::archive;
using detail::archived_state;
using json = nlohmann::ordered_json;

struct opened {
  stored_snapshot entry;
  detail::archive_ptr contents;
};

output make_output(std::string text, const json& value,
                   bool has_finding = false) {
  json document{{"version", 1}};
  document.update(value);
  return {std::move(text),
          document.dump(2, ' ', false, json::error_handler_t::replace) + '\n',
          has_finding};
}

json describe_entry(const stored_snapshot& x) {
  return {
    {"key", x.key}, {"name", x.name}, {"time", utc(x.time)}, {"bytes", x.size}};
}

/// Reads those in `which`, and then the newest, until there are `count`.
caf::expected<std::vector<opened>> open(snapshot_store& store,
                                        const selection& which, size_t count) {
  auto all = store.list();
  if (!all)
    return all.error();
  if (which.size() < count && all->size() < count - which.size())
    return detail::fail(errc::unknown_name,
                        "the store has " + counted(all->size(), "snapshot")
                          + ", and this needs " + std::to_string(count));
  std::vector<opened> result;
  for (size_t i = 0; i < count; ++i) {
    auto entry
      = i < which.size()
          ? detail::find_stored(store, which[i])
          : caf::expected<stored_snapshot>{(*all)[all->size() + i - count]};
    if (!entry)
      return entry.error();
    auto contents = detail::read_archive(store, entry->key);
    if (!contents)
      return contents.error();
    result.push_back({*entry, *contents});
  }
  return result;
}

/// Returns what is wrong with a snapshot, or an empty string.
std::string problem_of(snapshot_store& store, snapshot_key key,
                       consistency& cut) {
  auto contents = detail::read_archive(store, key);
  if (!contents)
    return describe(contents.error());
  std::vector<stamp> stamps;
  for (const auto& x : (*contents)->states)
    stamps.push_back(x.at);
  auto check_report = check_cut(stamps);
  cut = check_report.result;
  return cut == consistency::inconsistent
           ? "its cut is " + to_string(check_report)
           : "";
}

/// Handles are compared by the names of their actors.
auto comparison_key(const archive& in, const archived_state& x) {
  std::vector<std::string_view> parts{x.type, x.bytes};
  auto add = [&](detail::actor_ref actor) {
    auto index = state_index(actor);
    parts.push_back(index ? in.states[*index].name : std::string_view{});
  };
  std::for_each(x.handles.begin(), x.handles.end(), add);
  for (const auto& nested : x.messages) {
    auto rest = nested.bytes;
    for (const auto& handle : nested.handles) {
      parts.push_back(rest.substr(0, handle.gap));
      rest.remove_prefix(handle.gap + handle.size);
      add(handle.actor);
    }
    parts.push_back(rest);
  }
  return std::pair{x.version, parts};
}

std::string closures(const char* what, const closure_counts& counts) {
  table rows{{"actor", what}};
  for (const auto& [actor, count] : counts)
    rows.push_back({actor, std::to_string(count)});
  return counts.empty() ? "" : '\n' + render(rows);
}

} // namespace

caf::expected<output> list(snapshot_store& store, const selection&) {
  auto all = store.list();
  if (!all)
    return all.error();
  table rows{{"key", "stored", "bytes", "name"}};
  auto values = json::array();
  for (const auto& x : *all) {
    rows.push_back(
      {to_string(x.key), utc(x.time), std::to_string(x.size), x.name});
    values.push_back(describe_entry(x));
  }
  return make_output(all->empty() ? "The store has no snapshot.\n"
                                  : render(rows),
                     {{"snapshots", values}});
}

caf::expected<output> show(snapshot_store& store, const selection& which) {
  auto found = open(store, which, 1);
  if (!found)
    return found.error();
  const auto& [entry, contents] = found->front();
  auto value = describe_entry(entry);
  value.update({{"caf", contents->line},
                {"states", json::array()},
                {"in_flight", json::array()},
                {"open_requests", contents->open_requests},
                {"pending_actions", contents->pending_actions}});
  table states{{"state", "version", "lamport", "bytes", "value", "type"}};
  for (const auto& x : contents->states) {
    states.push_back(
      {x.name, std::to_string(x.version), std::to_string(x.at.lamport()),
       std::to_string(x.bytes.size()), preview(*contents, x), x.type});
    value["states"].push_back({{"name", x.name},
                               {"type", x.type},
                               {"version", x.version},
                               {"lamport", x.at.lamport()},
                               {"bytes", x.bytes.size()},
                               {"value", preview(*contents, x)}});
  }
  table in_flight{{"from", "to", "timer", "message"}};
  for (const auto& x : contents->in_flight) {
    auto content = x.content.text.empty() ? x.content.types : x.content.text;
    in_flight.push_back(
      {x.from, x.to, x.delay.count() > 0 ? in_words(x.delay) : "", content});
    value["in_flight"].push_back({{"from", x.from},
                                  {"to", x.to},
                                  {"delay_ns", x.delay.count()},
                                  {"types", x.content.types},
                                  {"content", content}});
  }
  auto text = "Snapshot " + title(entry) + ", stored " + utc(entry.time) + ": "
              + counted(contents->states.size(), "state") + ", "
              + counted(contents->in_flight.size(), "message")
              + " in flight.\n";
  for (const auto* rows : {&states, &in_flight})
    if (rows->size() > 1)
      text += '\n' + render(*rows);
  return make_output(text + closures("open requests", contents->open_requests)
                       + closures("pending actions", contents->pending_actions),
                     value);
}

output report_damage(const caf::error& damage) {
  return make_output(describe(damage) + '\n',
                     {{"ok", false},
                      {"problem", describe(damage)},
                      {"snapshots", json::array()}},
                     true);
}

caf::expected<output> verify(snapshot_store& store, const selection&) {
  auto* file = dynamic_cast<detail::sqlite_store*>(&store);
  auto damage = file != nullptr ? file->check_structure() : caf::error{};
  if (damage && damage != errc::damaged)
    return damage;
  auto all = store.list();
  if (!all && all.error() != errc::damaged)
    return all.error();
  if (!all)
    return report_damage(damage ? damage : all.error());
  table rows{{"key", "name", "result"}};
  auto values = json::array();
  auto is_sound = !damage;
  for (const auto& x : *all) {
    auto cut = consistency::unknown;
    auto flaw = problem_of(store, x.key, cut);
    // A running program may have removed it since the listing.
    if (!flaw.empty())
      if (auto again = detail::find_stored(store, to_string(x.key));
          !again && again.error() == errc::unknown_name)
        continue;
    is_sound = is_sound && flaw.empty();
    const auto* fine
      = cut == consistency::unknown
          ? "ok; its stamps cannot show whether the cut is consistent"
          : "ok";
    rows.push_back({to_string(x.key), x.name, flaw.empty() ? fine : flaw});
    values.push_back(describe_entry(x));
    values.back().update({{"ok", flaw.empty()},
                          {"problem", flaw},
                          {"cut_checked", cut != consistency::unknown}});
  }
  auto text = all->empty() ? "The store has no snapshot.\n" : render(rows);
  json value{{"ok", is_sound}, {"snapshots", values}};
  if (damage) {
    text += '\n' + describe(damage) + '\n';
    value["problem"] = describe(damage);
  }
  return make_output(text, value, !is_sound);
}

caf::expected<output> diff(snapshot_store& store, const selection& which) {
  auto found = open(store, which, 2);
  if (!found)
    return found.error();
  const auto& older = *found->front().contents;
  const auto& newer = *found->back().contents;
  table rows{{"state", "change", "before", "after"}};
  auto changes = json::array();
  auto note = [&](const char* change, const archived_state* x,
                  const archived_state* y) {
    const auto& name = (x != nullptr ? x : y)->name;
    auto before = x != nullptr ? preview(older, *x) : "";
    auto after = y != nullptr ? preview(newer, *y) : "";
    rows.push_back({name, change, before, after});
    changes.push_back({{"name", name},
                       {"change", change},
                       {"before", before},
                       {"after", after}});
  };
  size_t unchanged = 0;
  for (const auto& x : older.states) {
    if (const auto* y = newer.find(x.name); y == nullptr)
      note("removed", &x, y);
    else if (comparison_key(older, x) != comparison_key(newer, *y))
      note("changed", &x, y);
    else
      ++unchanged;
  }
  for (const auto& y : newer.states)
    if (older.find(y.name) == nullptr)
      note("added", nullptr, &y);
  auto text = "From snapshot " + title(found->front().entry) + " to "
              + title(found->back().entry) + ": "
              + counted(changes.size(), "change") + ", "
              + counted(unchanged, "state") + " unchanged. Messages in flight: "
              + std::to_string(older.in_flight.size()) + ", then "
              + std::to_string(newer.in_flight.size()) + ".\n";
  return make_output(changes.empty() ? text : text + '\n' + render(rows),
                     {{"from", describe_entry(found->front().entry)},
                      {"to", describe_entry(found->back().entry)},
                      {"changes", changes},
                      {"unchanged", unchanged},
                      {"in_flight",
                       {{"before", older.in_flight.size()},
                        {"after", newer.in_flight.size()}}}});
}

} // namespace causal::cli
