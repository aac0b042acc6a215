#pragma once

#include "causal/detail/compat/actor_tap.hpp"

#include <caf/action.hpp>
#include <caf/scheduled_actor.hpp>
#include <caf/timestamp.hpp>

#include <chrono>

namespace causal::detail {

/// Makes `callback`, which `tap` schedules in `target`, redeem a ticket when it
/// runs and cancel it when it is disposed. The ticket holds the callback's
/// stamp and its share of a computation. Does not wrap a callback twice.
caf::action with_ticket(caf::action callback, actor_tap& tap,
                        const caf::strong_actor_ptr& target,
                        caf::actor_clock::time_point due);

/// Runs `f` in `self` at `due`, with a ticket. `Target` is the kind of pointer
/// that the clock keeps to the actor.
template <class Target, class Clock, class Duration, class F>
caf::disposable schedule_callback(caf::scheduled_actor& self, actor_tap& tap,
                                  std::chrono::time_point<Clock, Duration> due,
                                  F f) {
  if constexpr (std::is_same_v<Clock, std::chrono::system_clock>) {
    return schedule_callback<Target>(
      self, tap, self.clock().now() + (due - caf::make_timestamp()),
      std::move(f));
  } else {
    auto when
      = std::chrono::time_point_cast<caf::actor_clock::duration_type>(due);
    auto callback = with_ticket(caf::make_single_shot_action(std::move(f)), tap,
                                self.ctrl(), when);
    return self.clock().schedule(when, std::move(callback),
                                 Target{self.ctrl()});
  }
}

/// Cancels the ticket of `callback`, which still runs, but no longer keeps a
/// computation open.
void exempt(const caf::action& callback);

bool is_exempt(const caf::action& callback) noexcept;

} // namespace causal::detail
