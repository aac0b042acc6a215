#pragma once

#include <atomic>
#include <cstdint>

namespace causal::detail {

/// Guards an actor's state and its context.
///
/// The actor holds the lock while it runs. A visitor, such as a snapshot, takes
/// it for a moment from an idle actor, which spares both a message and a trip
/// through the scheduler. A visitor never waits: if the lock is taken, it sets
/// an interrupt flag, which the holder finds before its next message, or at the
/// latest when it unlocks.
class actor_lock {
public:
  /// For the actor. Waits for a visitor, or for its own last run, to finish.
  void acquire() noexcept {
    if (!try_change(idle, held))
      wait_and_acquire();
  }

  /// For a visitor. On failure, the holder has been interrupted.
  bool acquire_or_interrupt() noexcept;

  /// Clears the interrupt flag, and returns whether it was set.
  bool take_interrupt() noexcept {
    return state_.load(std::memory_order_relaxed) == interrupted
           && try_change(interrupted, held);
  }

  /// Fails while the interrupt flag is set.
  bool try_release() noexcept { return try_change(held, idle); }

  bool is_held() const noexcept { return state_.load() != idle; }

private:
  enum state : uint8_t { idle, held, interrupted };

  bool try_change(state from, state to) noexcept {
    return state_.compare_exchange_strong(from, to);
  }

  void wait_and_acquire() noexcept;

  std::atomic<state> state_ = idle;
};

} // namespace causal::detail
