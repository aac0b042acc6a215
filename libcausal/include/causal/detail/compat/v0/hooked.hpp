#pragma once

#include "causal/detail/compat/actor_tap.hpp"
#include "causal/detail/compat/v0/mail.hpp"
#include "causal/detail/compat/v0/stamped_mailbox.hpp"

#include <caf/all.hpp>

namespace causal::detail {

template <class Base, class Tap>
class hooked : public Base, public tapped<Tap> {
public:
  template <class... Ts>
  explicit hooked(caf::actor_config& cfg, Ts&&... xs)
    : Base(cfg, std::forward<Ts>(xs)...),
      tapped<Tap>(static_cast<Base&>(*this)) {}

  // -- the actor's life -------------------------------------------------------

  void launch(caf::execution_unit* unit, bool lazy, bool hide) override {
    this->causal_tap.constructed(lazy && !this->getf(Base::is_detached_flag));
    Base::launch(unit, lazy, hide);
    this->causal_tap.launched(lazy);
  }

  using Base::enqueue;

  void enqueue(caf::mailbox_element_ptr x, caf::execution_unit* unit) override {
    prefetch_object(this->causal_tap);
    if constexpr (std::is_same_v<decltype(class_with(&Base::enqueue)),
                                 caf::scheduled_actor*>)
      this->causal_tap.mailbox().enqueue(*this, std::move(x), unit);
    else
      Base::enqueue(this->causal_tap.mailbox().admit(std::move(x)), unit);
  }

  caf::resumable::resume_result resume(caf::execution_unit* unit,
                                       size_t budget) override {
    return this->causal_tap.resume(
      unit, budget,
      [](caf::scheduled_actor& self, caf::execution_unit* on, size_t most) {
        return static_cast<hooked&>(self).Base::resume(on, most);
      });
  }

  using Base::consume;

  caf::invoke_message_result consume(caf::mailbox_element& x) override {
    return this->causal_tap.mailbox().consume(
      x, [](caf::scheduled_actor& self, caf::mailbox_element& y) {
        return static_cast<hooked&>(self).Base::consume(y);
      });
  }

  bool cleanup(caf::error&& reason, caf::execution_unit* unit) override {
    typename Tap::run_scope running{this->causal_tap};
    this->causal_tap.exit(reason);
    this->causal_tap.mailbox().close_mailbox(reason);
    auto result = Base::cleanup(std::move(reason), unit);
    this->causal_tap.leave();
    return result;
  }

  void on_destroy() override {
    typename Tap::run_scope running{this->causal_tap};
    Base::on_destroy();
  }

  // -- sending ----------------------------------------------------------------

  template <class... Ts>
  auto mail(Ts&&... xs) {
    return make_mail(static_cast<Base*>(this), &this->causal_tap.mailbox(),
                     std::forward<Ts>(xs)...);
  }

  // A test fixture keeps its own clock, so there these are the only places
  // where a delayed message can get its stamp.

  template <caf::message_priority P = caf::message_priority::normal, class Dest,
            class... Ts>
  void scheduled_send(const Dest& to, caf::actor_clock::time_point due,
                      Ts&&... xs) {
    if constexpr (std::is_same_v<Dest, caf::group>) {
      Base::scheduled_send(to, due, std::forward<Ts>(xs)...);
    } else {
      // Never runs, but keeps CAF's compile-time checks of the message.
      if (false) // NOLINT(readability-simplify-boolean-expr)
        Base::template scheduled_send<P>(to, due, std::forward<Ts>(xs)...);
      scheduled_mail<Base, P, caf::detail::strip_and_convert_t<Ts>...>{
        this, &this->causal_tap.mailbox(),
        caf::make_message(std::forward<Ts>(xs)...), due}
        .send(to);
    }
  }

  template <caf::message_priority P = caf::message_priority::normal, class Dest,
            class Rep, class Period, class... Ts>
  void delayed_send(const Dest& to, std::chrono::duration<Rep, Period> wait,
                    Ts&&... xs) {
    scheduled_send<P>(to, this->clock().now() + wait, std::forward<Ts>(xs)...);
  }

private:
  /// Tells whether `Base` has an `enqueue` of its own.
  template <class Class>
  static Class* class_with(void (Class::*)(caf::mailbox_element_ptr,
                                           caf::execution_unit*));
};

} // namespace causal::detail
