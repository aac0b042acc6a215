#include "causal/termination/work_token.hpp"

#include "services/termination/outside_hold.hpp"

namespace causal {

void work_token::resume(const std::function<void()>& f) const {
  if (hold_)
    detail::run_with(hold_->split(), f, hold_->table());
  else
    leave_out(f);
}

work_token keep_open() {
  work_token result;
  result.hold_ = detail::outside_hold::of_caller();
  return result;
}

void leave_out(const std::function<void()>& f) {
  detail::run_with({}, f);
}

} // namespace causal
