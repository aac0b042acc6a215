#pragma once

#include "causal/detail/compat/actor_tap.hpp"
#include "causal/detail/compat/v1/mail.hpp"
#include "causal/detail/compat/v1/stamped_mailbox.hpp"
#include "causal/detail/compat/v1/ticketed_action.hpp"

#include <caf/all.hpp>

namespace causal::detail {

template <class Base, class Tap>
class hooked : public Base, public tapped<Tap> {
public:
  template <class... Ts>
  explicit hooked(caf::actor_config& cfg, Ts&&... xs)
    : Base(cfg, std::forward<Ts>(xs)...),
      tapped<Tap>(static_cast<Base&>(*this)) {
    // `spawn_inactive` hands the actor to its caller before any `launch`.
    if (this->inactive())
      this->causal_tap.constructed(false);
  }

  // -- the actor's life -------------------------------------------------------

  void launch(caf::scheduler* sched, bool lazy, bool hide) override {
    this->causal_tap.constructed(lazy);
    Base::launch(sched, lazy, hide);
    this->causal_tap.launched(lazy);
  }

  bool enqueue(caf::mailbox_element_ptr x, caf::scheduler* sched) override {
    if constexpr (std::is_same_v<decltype(class_with(&Base::enqueue)),
                                 caf::scheduled_actor*>) {
      prefetch_object(this->causal_tap);
      return this->causal_tap.mailbox().enqueue(*this, x, sched);
    } else {
      return Base::enqueue(std::move(x), sched);
    }
  }

  caf::resumable::resume_result resume(caf::scheduler* sched,
                                       size_t budget) override {
    return this->causal_tap.resume(sched, budget, nullptr);
  }

  /// The last virtual call before CAF tells others that the actor has ended.
  void run_actions() override {
    auto& mail = this->causal_tap.mailbox();
    if (mail.has_flows())
      mail.sort_out_flow_timers(this->causal_tap.current_element());
    Base::run_actions();
    if (mail.has_flows())
      mail.forget_flow_timers();
    if (!this->alive())
      this->causal_tap.prepare_exit();
  }

  void on_cleanup(const caf::error& reason) override {
    typename Tap::run_scope running{this->causal_tap};
    this->causal_tap.exit(reason);
    Base::on_cleanup(reason);
    this->causal_tap.leave();
  }

  // -- flows ------------------------------------------------------------------

  void watch(caf::disposable what) override {
    this->causal_tap.mailbox().watch_flow(what);
    Base::watch(std::move(what));
  }

  caf::disposable delay_until(caf::actor_clock::time_point due,
                              caf::action what) override {
    what = with_ticket(std::move(what), this->causal_tap.mailbox(),
                       this->ctrl(), due);
    this->causal_tap.mailbox().note_flow_timer(what);
    return Base::delay_until(due, std::move(what));
  }

  // -- sending ----------------------------------------------------------------

  template <class... Ts>
  auto mail(Ts&&... xs) {
    using result = decltype(tapped_mail_for(
      std::declval<Base&>().mail(std::forward<Ts>(xs)...)));
    return result{this, &this->causal_tap.mailbox(),
                  caf::make_message_nowrap(std::forward<Ts>(xs)...)};
  }

  // A test fixture keeps its own clock, so there these are the only places
  // where a callback can get its stamp.

  template <class Time, class F>
  caf::disposable run_scheduled(Time due, F f) {
    return schedule_callback<caf::strong_actor_ptr>(
      *this, this->causal_tap.mailbox(), due, std::move(f));
  }

  template <class Time, class F>
  caf::disposable run_scheduled_weak(Time due, F f) {
    return schedule_callback<caf::weak_actor_ptr>(
      *this, this->causal_tap.mailbox(), due, std::move(f));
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

  using Base::monitor;

  /// If `whom` has ended, CAF queues the callback at once, naming no sender.
  template <class Handle, class Fn>
  caf::disposable monitor(Handle whom, Fn func) {
    typename Tap::monitor_scope about{
      this->causal_tap, caf::actor_cast<caf::strong_actor_ptr>(whom)};
    return Base::monitor(std::move(whom), std::move(func));
  }

protected:
  void on_unreachable() override {
    typename Tap::run_scope running{this->causal_tap};
    this->causal_tap.prepare_exit();
    Base::on_unreachable();
  }

private:
  /// Tells whether `Base` has an `enqueue` of its own.
  template <class Class>
  static Class* class_with(bool (Class::*)(caf::mailbox_element_ptr,
                                           caf::scheduler*));
};

} // namespace causal::detail
