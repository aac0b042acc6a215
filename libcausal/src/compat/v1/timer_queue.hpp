#pragma once

#include "base/executor.hpp"

#include <caf/action.hpp>
#include <caf/actor_clock.hpp>

namespace causal::detail {

struct timer_task {
  void operator()() { action.run(); }

  bool is_cancelled() const { return !action.scheduled(); }

  caf::action action;
};

/// Runs all timers of the application, in place of CAF's own clock.
///
/// That clock cannot be wrapped: a system makes it only if none is installed,
/// and after 1.1.0 its class is in no header. This is a binary heap like the
/// later clock, whereas that of 1.1.0 visits all timers for each new one.
using timer_queue = executor<caf::actor_clock::clock_type, timer_task>;

} // namespace causal::detail
