#include "trace/log_reader.hpp"

#include "trace/json.hpp"
#include "trace/limits.hpp"
#include "trace/logged_clocks.hpp"
#include "trace/ordering.hpp"
#include "trace/words.hpp"

#include <algorithm>
#include <unordered_map>

namespace causal::cli::trace {

namespace {

/// Some loggers write the clock as a part of a quoted string.
std::string without_escapes(std::string_view text) {
  std::string result;
  for (size_t i = 0; i < text.size(); ++i)
    if (text.substr(i, 2) != "\\\"")
      result += text[i];
  return result;
}

class log_reader {
public:
  log_reader(execution& run, findings& found) : run_(run), found_(found) {}

  void add(const log_record& record) {
    auto flaw = read_clock(record.clock);
    auto owner
      = flaw.empty() ? host_named(std::string{record.host}) : host_id{};
    auto own = std::find_if(entries_.begin(), entries_.end(),
                            [owner](clock_entry x) { return x.host == owner; });
    if (flaw.empty() && own == entries_.end())
      flaw = "does not count its own host, " + in_quotes(record.host);
    if (!flaw.empty()) {
      found_.add_problem(
        record.where,
        concat({"bad clock: ", in_quotes(record.clock), " ", flaw}));
      return;
    }
    run_.hosts[owner].events.push_back(
      run_.events.add({owner, own->count, event_kind::logged, record.where,
                       std::string{record.event}}));
    clocks.add(entries_);
  }

  logged_clocks clocks;

private:
  host_id host_named(const std::string& name) {
    auto [at, is_new] = hosts_.try_emplace(name);
    if (is_new) {
      check_host_count(hosts_.size());
      at->second = run_.hosts.add({name});
    }
    return at->second;
  }

  /// Fills `entries_`, and returns what is wrong or an empty string.
  std::string read_clock(std::string_view text) {
    entries_.clear();
    if (!read_object(text, fields_)
        && !read_object(without_escapes(text), fields_))
      return "is not a JSON object";
    for (const auto& x : fields_) {
      if (x.holds != json_field::type::count || x.count > UINT32_MAX)
        return concat({"has no whole number from 0 to ", grouped(UINT32_MAX),
                       " for ", in_quotes(x.key)});
      if (x.count > 0)
        entries_.push_back(
          {host_named(x.key), static_cast<event_count>(x.count)});
    }
    std::sort(entries_.begin(), entries_.end(),
              [](clock_entry x, clock_entry y) { return x.host < y.host; });
    auto twice = std::adjacent_find(
      entries_.begin(), entries_.end(),
      [](clock_entry x, clock_entry y) { return x.host == y.host; });
    if (twice != entries_.end())
      return "has two entries for " + in_quotes(run_.hosts[twice->host].name);
    return {};
  }

  execution& run_;
  findings& found_;
  std::unordered_map<std::string, host_id> hosts_;
  std::vector<json_field> fields_;
  std::vector<clock_entry> entries_;
};

} // namespace

execution read_log(const log_section& section, findings& found,
                   progress& meter) {
  execution run{section.label};
  run.nodes.add({});
  log_reader reader{run, found};
  meter.begin("Reading clocks", section.records.size());
  for (const auto& record : section.records) {
    reader.add(record);
    meter.reach(run.events.size());
  }
  number_events(run, found);
  link_by_clocks(run, reader.clocks, found, meter);
  return run;
}

} // namespace causal::cli::trace
