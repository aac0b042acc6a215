#include "trace/reader.hpp"

#include "trace/limits.hpp"
#include "trace/log_reader.hpp"
#include "trace/ordering.hpp"
#include "trace/trace_reader.hpp"
#include "trace/trouble.hpp"
#include "trace/words.hpp"

namespace causal::cli::trace {

void reader::add(std::string name, std::string bytes) {
  auto file = found_.add_file(std::move(name));
  auto text = decode(std::move(bytes), file, found_);
  if (is_trace(text))
    read_trace(text, file, traces_, found_, meter_);
  else if (line_cursor{text}.next_filled())
    add_log(scan_log(text, file, syntax_, found_, meter_));
  else
    found_.add_note(file, "the file is empty");
  if (!traces_.nodes.empty() && !sections_.empty())
    throw trouble{"a trace and another system's log do not merge; give "
                  + printable(found_.name_of(file)) + " on its own"};
}

void reader::add_log(scanned_log log) {
  log_texts_.push_back(std::move(log.text));
  std::map<std::string, size_t> uses;
  for (auto& [label, records] : log.sections) {
    check_event_count(logged_events_ += records.size());
    auto [at, is_new]
      = section_index_.try_emplace({label, uses[label]++}, sections_.size());
    check_execution_count(section_index_.size());
    if (is_new) {
      sections_.push_back({label, std::move(records)});
    } else {
      auto& all = sections_[at->second].records;
      all.insert(all.end(), records.begin(), records.end());
    }
  }
}

std::vector<execution> reader::finish() && {
  std::vector<execution> result;
  size_t earlier_problems = 0;
  auto conclude = [&](execution run) {
    order_events(run, found_, meter_);
    run.is_sound = found_.problem_count() == earlier_problems;
    earlier_problems = found_.problem_count();
    result.push_back(std::move(run));
  };
  if (!traces_.nodes.empty())
    conclude(resolve(std::move(traces_), found_));
  for (const auto& section : sections_)
    conclude(read_log(section, found_, meter_));
  found_.conclude_gaps();
  if (result.empty())
    throw trouble{"the input is empty; check that the program which writes it "
                  "has run"};
  return result;
}

} // namespace causal::cli::trace
