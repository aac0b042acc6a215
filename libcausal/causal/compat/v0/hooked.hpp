#pragma once

#include "causal/compat/actor_tap.hpp"
#include "causal/compat/slip.hpp"
#include "causal/compat/v0/mail.hpp"
#include "causal/compat/v0/mail_room.hpp"

#include <caf/all.hpp>
#include <caf/detail/scope_guard.hpp>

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
      this->causal_tap.enqueue(*this, std::move(x), unit);
    else
      Base::enqueue(this->causal_tap.admit(std::move(x)), unit);
  }

  caf::resumable::resume_result resume(caf::execution_unit* unit,
                                       size_t budget) override {
    typename Tap::activation running{this->causal_tap};
    auto& tap = this->causal_tap;
    slip::sharing bursts;
    // An actor may come to be held while it initializes.
    if ((!this->getf(Base::is_initialized_flag) || tap.is_held())
        && !this->activate(unit))
      return caf::resumable::done;
    if (auto result = tap.hold_back())
      return *result;
    return Base::resume(unit, budget);
  }

  using Base::consume;

  caf::invoke_message_result consume(caf::mailbox_element& x) override {
    if (auto* env = mail_room::envelope_of(x))
      return consume_sealed(*env, x);
    auto paper = slip::detach(x);
    auto result = consume_sealed(paper->env, x);
    if (result == caf::invoke_message_result::skipped)
      slip::attach(x, std::move(paper));
    return result;
  }

  bool cleanup(caf::error&& reason, caf::execution_unit* unit) override {
    typename Tap::activation running{this->causal_tap};
    this->causal_tap.note_exit(reason);
    this->causal_tap.exit(reason);
    this->causal_tap.close_mailbox(reason);
    auto result = Base::cleanup(std::move(reason), unit);
    this->causal_tap.retire();
    return result;
  }

  void on_destroy() override {
    typename Tap::activation running{this->causal_tap};
    Base::on_destroy();
  }

  // -- sending ----------------------------------------------------------------

  template <class... Ts>
  auto mail(Ts&&... xs) {
    return make_mail(static_cast<Base*>(this), &this->causal_tap,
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
        this, &this->causal_tap, caf::make_message(std::forward<Ts>(xs)...),
        due}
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

  caf::invoke_message_result consume_sealed(envelope& env,
                                            caf::mailbox_element& x) {
    auto seen = outcome::handled;
    handling current{env, x};
    auto ruling = this->causal_tap.begin(current);
    auto guard
      = caf::detail::make_scope_guard([&] { this->causal_tap.end(seen); });
    auto result = ruling == verdict::offer ? Base::consume(x)
                  : ruling == verdict::hold
                    ? caf::invoke_message_result::skipped
                    : caf::invoke_message_result::consumed;
    if (result == caf::invoke_message_result::skipped)
      seen = outcome::skipped;
    else if (result == caf::invoke_message_result::dropped)
      seen = outcome::dropped;
    return result;
  }
};

} // namespace causal::detail
