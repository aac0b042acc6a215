// Deadlines, and the explanations of what is not over.

#include "base/words.hpp"
#include "services/explain/explainer.hpp"
#include "services/termination/detector.hpp"

namespace causal::detail {

namespace {

/// Each goes through all findings.
constexpr size_t max_inquiries_in_a_survey = 256;

} // namespace

caf::delegated<explanation> detector::explain(bool all) {
  work_filter filter{all};
  for (const auto& [number, x] : open_) {
    filter.takes_all = filter.takes_all || x.about == matter::quiescence;
    if (x.about == matter::computation)
      filter.only.insert(key_of(id_of(number)));
  }
  if (auto number = next_case();
      admit(number, matter::explanation, {}) != nullptr) {
    inquiries_[number] = std::move(filter);
    inquire();
  }
  return {};
}

void detector::set_alarm() {
  if (deadlines_.empty() || deadlines_.begin()->first >= alarm_)
    return;
  alarm_ = deadlines_.begin()->first;
  run_after(system(), alarm_ - clock().now(), [this, self = address()] {
    run_in(self, [this] { check_deadlines(); });
  });
}

void detector::check_deadlines() {
  auto now = clock().now();
  if (alarm_ <= now)
    alarm_ = time_point::max();
  while (!deadlines_.empty() && deadlines_.begin()->first <= now) {
    auto number = deadlines_.extract(deadlines_.begin()).value().second;
    inquiries_[number]
      = {open_.at(number).about == matter::quiescence, {key_of(id_of(number))}};
  }
  set_alarm();
  inquire();
}

void detector::inquire() {
  if (inquiries_.empty() || std::exchange(is_inquiring_, true))
    return;
  std::vector<case_number> cases;
  std::vector<work_filter> filters;
  while (!inquiries_.empty() && cases.size() < max_inquiries_in_a_survey) {
    auto next = inquiries_.extract(inquiries_.begin());
    cases.push_back(next.key());
    filters.push_back(std::move(next.mapped()));
  }
  explain_in(address(), home(), filters,
             [this, cases](const std::vector<explanation>& answers) {
               for (size_t i = 0; i < cases.size(); ++i)
                 answer_inquiry(cases[i], answers[i]);
               is_inquiring_ = false;
               inquire();
             });
}

void detector::answer_inquiry(case_number number, const explanation& why) {
  auto at = open_.find(number);
  if (at == open_.end())
    return;
  auto& x = at->second;
  if (x.about == matter::explanation) {
    close(number)->promise->deliver(why);
    return;
  }
  std::string text = x.about == matter::quiescence
                       ? "the actors are not quiet after "
                       : "the computation is not over after ";
  auto problem = caf::make_error(
    errc::timeout, text + in_words(x.due - x.began) + ":\n" + to_string(why),
    why);
  // A late computation stays open, so it can be explained again.
  if (x.about == matter::quiescence)
    refuse(number, std::move(problem));
  else
    std::exchange(x.promise, std::nullopt)->deliver(std::move(problem));
}

} // namespace causal::detail
