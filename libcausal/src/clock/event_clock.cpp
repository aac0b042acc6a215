#include "clock/event_clock.hpp"

namespace causal::detail {

event_clock::event_clock(actor_uid owner, clock_mode mode) noexcept {
  now_.actor_ = owner;
  now_.keeps_vector_ = mode == clock_mode::hybrid;
  now_.incomplete_ = !now_.keeps_vector_;
}

void event_clock::forget(const actor_spans& retired) {
  now();
  now_.others_.forget(retired);
}

void event_clock::merge(const stamp& cause) {
  now();
  auto known = now_.others_[cause.actor()];
  if (!has_all_of(cause, known))
    now_.others_.merge(cause.others_);
  if (known < cause.position_)
    pending_entry_ = {cause.actor(), cause.position_};
}

} // namespace causal::detail
