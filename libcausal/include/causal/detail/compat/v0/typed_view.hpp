#pragma once

#include "causal/detail/compat/v0/mail.hpp"

#include <caf/all.hpp>

namespace causal::detail {

/// On this line, CAF's own view cannot request or delegate.
template <class View, class Tap>
class typed_view : public View {
public:
  typed_view(caf::scheduled_actor* self, Tap* tap)
    : View(self), causal_tap(tap) {}

  caf::actor_clock& clock() const noexcept { return this->system().clock(); }

  template <class... Ts>
  auto mail(Ts&&... xs) {
    return make_mail(this, &causal_tap->mailbox(), std::forward<Ts>(xs)...);
  }

  template <caf::message_priority P = caf::message_priority::normal,
            class Handle, class Timeout, class... Ts>
  auto request(const Handle& to, Timeout timeout, Ts&&... xs) {
    using response =
      typename response_of<Handle,
                           caf::detail::strip_and_convert_t<Ts>...>::type;
    auto* self = this->internal_ptr();
    auto id = self->new_request_id(P);
    if (to) {
      to->eq_impl(id, self->ctrl(), self->context(), std::forward<Ts>(xs)...);
      self->request_response_timeout(caf::duration{timeout}, id);
    } else {
      self->eq_impl(id.response_id(), self->ctrl(), self->context(),
                    make_error(caf::sec::invalid_argument));
    }
    return caf::response_handle<caf::scheduled_actor, response, false>{
      id.response_id(), self};
  }

  template <caf::message_priority P = caf::message_priority::normal,
            class Handle, class... Ts>
  auto delegate(const Handle& to, Ts&&... xs) {
    return this->internal_ptr()->template delegate<P>(to,
                                                      std::forward<Ts>(xs)...);
  }

  template <caf::message_priority P = caf::message_priority::normal,
            class Handle, class... Ts>
  void scheduled_send(const Handle& to, caf::actor_clock::time_point due,
                      Ts&&... xs) {
    // Never runs, but keeps CAF's compile-time checks of the message.
    if (false) // NOLINT(readability-simplify-boolean-expr)
      View::template scheduled_send<P>(to, due, std::forward<Ts>(xs)...);
    scheduled_mail<caf::scheduled_actor, P,
                   caf::detail::strip_and_convert_t<Ts>...>{
      this->internal_ptr(), &causal_tap->mailbox(),
      caf::make_message(std::forward<Ts>(xs)...), due}
      .send(to);
  }

  template <caf::message_priority P = caf::message_priority::normal,
            class Handle, class Rep, class Period, class... Ts>
  void delayed_send(const Handle& to, std::chrono::duration<Rep, Period> wait,
                    Ts&&... xs) {
    scheduled_send<P>(to, clock().now() + wait, std::forward<Ts>(xs)...);
  }

  Tap* causal_tap;
};

} // namespace causal::detail
