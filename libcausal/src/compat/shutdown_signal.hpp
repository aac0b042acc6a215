#pragma once

#include <caf/fwd.hpp>

#include <functional>
#include <memory>
#include <mutex>
#include <vector>

namespace causal::detail {

/// The callbacks that wait for one system's shutdown. Thread-safe.
class shutdown_signal {
public:
  /// Calls `f` now if the signal has been raised.
  void subscribe(std::function<void()> f);

  /// Calls each callback once, the latest first.
  void raise();

private:
  std::mutex mutex_;
  bool is_raised_ = false;
  std::vector<std::function<void()>> callbacks_;
};

// Each CAF line defines the following.

/// Has the destructor of `sys` raise `signal` before it stops the modules, or
/// raises it now if that has passed. May do nothing under a test fixture.
void raise_at_shutdown(caf::actor_system& sys,
                       const std::shared_ptr<shutdown_signal>& signal);

/// Has `sys` hold `actor` until its scheduler has stopped. Call it only once
/// for each system.
void hold_until_stopped(caf::actor_system& sys, caf::strong_actor_ptr actor);

} // namespace causal::detail
