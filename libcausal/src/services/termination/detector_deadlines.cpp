// The detector's deadlines, and its explanations of work that is not over.

#include "base/words.hpp"
#include "services/explain/explainer.hpp"
#include "services/termination/detector.hpp"

namespace causal::detail {

namespace {

/// A survey looks at all work of all computations, so there should be few. But
/// its explanations are made in one go, which blocks the detector.
constexpr size_t max_requests_per_survey = 8192;

} // namespace

caf::delegated<explanation> detector::explain(bool all) {
  work_filter filter{all};
  for (const auto& [number, x] : open_) {
    filter.takes_all = filter.takes_all || x.kind == request_kind::quiescence;
    if (x.kind == request_kind::computation)
      filter.only.insert(key_of(id_of(number)));
  }
  if (auto number = next_number();
      admit(number, request_kind::explanation, {}) != nullptr) {
    to_explain_[number] = std::move(filter);
    start_survey();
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
    to_explain_[number] = {open_.at(number).kind == request_kind::quiescence,
                           {key_of(id_of(number))}};
  }
  set_alarm();
  start_survey();
}

void detector::start_survey() {
  if (to_explain_.empty() || std::exchange(is_surveying_, true))
    return;
  std::vector<request_number> numbers;
  std::vector<work_filter> filters;
  while (!to_explain_.empty() && numbers.size() < max_requests_per_survey) {
    auto next = to_explain_.extract(to_explain_.begin());
    numbers.push_back(next.key());
    filters.push_back(std::move(next.mapped()));
  }
  explain_in(address(), home(), filters,
             [this, numbers](const std::vector<explanation>& answers) {
               for (size_t i = 0; i < numbers.size(); ++i)
                 on_explained(numbers[i], answers[i]);
               is_surveying_ = false;
               start_survey();
             });
}

void detector::on_explained(request_number number, const explanation& why) {
  auto at = open_.find(number);
  if (at == open_.end())
    return;
  auto& x = at->second;
  if (x.kind == request_kind::explanation) {
    close(number)->promise->deliver(why);
    return;
  }
  std::string text = x.kind == request_kind::quiescence
                       ? "the actors are not quiet after "
                       : "the computation is not over after ";
  auto problem = caf::make_error(
    errc::timeout, text + in_words(x.due - x.began) + ":\n" + to_string(why),
    why);
  // A late computation stays open, so it can be explained again.
  if (x.kind == request_kind::quiescence)
    refuse(number, std::move(problem));
  else
    std::exchange(x.promise, std::nullopt)->deliver(std::move(problem));
}

} // namespace causal::detail
