#pragma once

#include "causal/detail/compat/v1/mail.hpp"
#include "causal/detail/compat/v1/ticketed_action.hpp"

#include <caf/all.hpp>

namespace causal::detail {

template <class View, class Tap>
class typed_view : public View {
public:
  typed_view(caf::scheduled_actor* self, Tap* tap)
    : View(self), causal_tap(tap) {}

  template <class... Ts>
  auto mail(Ts&&... xs) {
    using result = decltype(tapped_mail_for(
      std::declval<View&>().mail(std::forward<Ts>(xs)...)));
    return result{this->internal_ptr(), &causal_tap->mailbox(),
                  caf::make_message_nowrap(std::forward<Ts>(xs)...)};
  }

  template <class Time, class F>
  caf::disposable run_scheduled(Time due, F f) {
    return schedule_callback<caf::strong_actor_ptr>(
      *this->internal_ptr(), causal_tap->mailbox(), due, std::move(f));
  }

  template <class Time, class F>
  caf::disposable run_scheduled_weak(Time due, F f) {
    return schedule_callback<caf::weak_actor_ptr>(
      *this->internal_ptr(), causal_tap->mailbox(), due, std::move(f));
  }

  template <class Rep, class Period, class F>
  caf::disposable run_delayed(std::chrono::duration<Rep, Period> wait, F f) {
    return run_scheduled(this->clock().now() + wait, std::move(f));
  }

  template <class Rep, class Period, class F>
  caf::disposable run_delayed_weak(std::chrono::duration<Rep, Period> wait,
                                   F f) {
    return run_scheduled_weak(this->clock().now() + wait, std::move(f));
  }

  Tap* causal_tap;
};

} // namespace causal::detail
