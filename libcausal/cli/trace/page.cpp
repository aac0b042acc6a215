#include "trace/page.hpp"

#include "trace/assets.hpp"
#include "trace/json.hpp"
#include "trace/limits.hpp"
#include "trace/words.hpp"

#include <unordered_map>

namespace causal::cli::trace {

namespace {

constexpr std::string_view title_slot = "{{title}}";
constexpr std::string_view data_slot = "{{data}}";

template <class T>
std::string number(T x) {
  return std::to_string(static_cast<int64_t>(x));
}

/// For a number that JavaScript would round.
std::string digits(uint64_t x) {
  return '"' + std::to_string(x) + '"';
}

std::string tuple(std::initializer_list<std::string_view> items) {
  std::string result;
  for (auto x : items)
    result.append(result.empty() ? "[" : ",").append(x);
  return result + ']';
}

template <class Range, class F>
std::string list(const Range& items, F write) {
  std::string result = "[";
  for (const auto& x : items) {
    result.append(result.size() == 1 ? "" : ",").append(write(x));
    check_output_bytes(result.size());
  }
  return result + ']';
}

/// Writes each text once, since labels repeat.
class text_table {
public:
  std::string index(const std::string& text) {
    auto [at, is_new] = indices_.try_emplace(text, texts_.size());
    if (is_new)
      texts_.push_back(at->first);
    return number(at->second);
  }

  std::string json() const {
    return list(texts_, [](auto x) { return as_json(printable(x)); });
  }

private:
  std::unordered_map<std::string, size_t> indices_;
  std::vector<std::string_view> texts_;
};

std::string data_of(const diagram& plan, const findings& found) {
  const auto& run = plan.run;
  text_table texts;
  auto write_host = [&](const host& x) {
    return tuple({texts.index(x.name), number(x.node),
                  number(plan.columns[x.events.front()])});
  };
  auto write_event = [&](event_id x) {
    const auto& it = run.events[x];
    auto time = static_cast<uint64_t>(it.time.time_since_epoch().count());
    return tuple(
      {number(it.host), number(it.number), number(plan.columns[x]),
       texts.index(std::string{name_of(it.kind)}), texts.index(it.label),
       texts.index(found.name_of(it.where.file)), number(it.where.line),
       run.is_trace
         ? tuple({digits(it.lamport), digits(time), digits(it.logical)})
         : "null"});
  };
  auto write_link = [&](link_id id) {
    auto [cause, effect, kind] = run.links[id];
    const auto& from = run.events[cause];
    const auto& to = run.events[effect];
    return tuple({number(id), texts.index(std::string{name_of(kind)}),
                  number(from.host), number(from.number),
                  number(plan.columns[cause]), number(to.host),
                  number(to.number), number(plan.columns[effect])});
  };
  auto write_stop = [](diagram::cut::stop x) {
    return tuple({number(x.host), number(x.after)});
  };
  auto write_cut = [&](const diagram::cut& x) {
    return tuple({texts.index(x.caption), list(x.stops, write_stop),
                  list(x.crossing, number<link_id>)});
  };
  auto write_flag = [&](const diagram::flag& x) {
    return tuple({number(x.node), number(x.after), texts.index(x.text)});
  };
  auto write_text = [&](const std::string& x) { return texts.index(x); };
  std::string result;
  auto add = [&result](std::string_view key, const std::string& value) {
    result.append(result.empty() ? "{" : ",\n").append(as_json(key) + ':');
    check_output_bytes(result.append(value).size());
  };
  add("width", number(plan.width));
  add("total", number(run.events.size()));
  add("notes", list(found.notes(), write_text));
  add("nodes", list(run.nodes, write_text));
  add("hosts", list(run.hosts, write_host));
  add("lanes", list(plan.lanes, number<host_id>));
  add("events", list(plan.events, write_event));
  add("arrows", list(plan.arrows, write_link));
  add("hiddenLinks", list(plan.hidden_links, write_link));
  add("cuts", list(plan.cuts, write_cut));
  add("flags", list(plan.flags, write_flag));
  add("texts", texts.json());
  return result + '}';
}

} // namespace

std::string to_page(const diagram& plan, const findings& found,
                    std::string_view title) {
  // The later slot is filled first, so no user's text is searched for a slot.
  std::string page{assets::page};
  auto title_at = page.find(title_slot);
  page.replace(page.find(data_slot), data_slot.size(), data_of(plan, found));
  return page.replace(title_at, title_slot.size(), as_markup(title));
}

} // namespace causal::cli::trace
