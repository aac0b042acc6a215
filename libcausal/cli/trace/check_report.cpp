#include "trace/check_report.hpp"

#include "trace/clock_walk.hpp"
#include "trace/json.hpp"
#include "trace/words.hpp"

namespace causal::cli::trace {

check_report::check_report(const std::vector<execution>& runs,
                           const findings& found, progress& meter)
  : found_(found) {
  for (const auto& run : runs) {
    summary x{run.label, 0, run.events.size()};
    for (const auto& owner : run.hosts)
      x.hosts += owner.events.empty() ? 0U : 1U;
    if (run.is_sound)
      x.concurrent_pairs = count_concurrent_pairs(run, meter);
    summaries_.push_back(std::move(x));
  }
}

std::string check_report::text() const {
  std::string result;
  for (const auto& x : found_.problems())
    result += concat({found_.name_of(x.where), ": ", x.text, "\n"});
  size_t number = 0;
  for (const auto& x : summaries_) {
    if (summaries_.size() > 1)
      result
        += concat({"Execution ", std::to_string(++number),
                   x.label.empty() ? "" : ", " + in_quotes(x.label), ": "});
    result += counted(x.hosts, "host") + ", " + counted(x.events, "event");
    if (x.concurrent_pairs)
      result += ", " + counted(*x.concurrent_pairs, "concurrent pair");
    result += ".\n";
  }
  auto count = found_.problem_count();
  if (count == 0)
    return result + "The clocks are consistent.\n";
  result += "Found " + counted(count, "problem");
  if (auto listed = found_.problems().size(); listed < count)
    result += ", of which the first " + grouped(listed) + " are listed";
  return result + ".\n";
}

std::string check_report::json() const {
  std::string result = R"({"executions":[)";
  for (const auto& x : summaries_)
    result += concat(
      {&x == summaries_.data() ? "" : ",", R"({"hosts":)",
       std::to_string(x.hosts), R"(,"events":)", std::to_string(x.events),
       R"(,"concurrent_pairs":)",
       x.concurrent_pairs ? std::to_string(*x.concurrent_pairs) : "null", "}"});
  if (found_.problem_count() > 0)
    result
      += concat({R"(],"problem_count":)",
                 std::to_string(found_.problem_count()), R"(,"problems":[)"});
  for (const auto& x : found_.problems())
    result += concat({&x == found_.problems().data() ? "" : ",", R"({"file":)",
                      as_json(found_.name_of(x.where.file)), R"(,"line":)",
                      std::to_string(x.where.line), R"(,"text":)",
                      as_json(x.text), "}"});
  return result + "]}\n";
}

} // namespace causal::cli::trace
