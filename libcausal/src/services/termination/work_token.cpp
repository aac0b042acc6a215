#include "causal/termination/work_token.hpp"

#include "services/termination/external_weight.hpp"

namespace causal {

void work_token::resume(const std::function<void()>& f) const {
  if (weight_)
    detail::run_with_weight(weight_->split(), f, weight_->table());
  else
    leave_out(f);
}

work_token keep_open() {
  work_token result;
  result.weight_ = detail::external_weight::of_caller();
  return result;
}

void leave_out(const std::function<void()>& f) {
  detail::run_with_weight({}, f);
}

} // namespace causal
