#pragma once

#include <atomic>
#include <cstdint>

namespace causal::detail {

/// Guards an actor's state and its context.
///
/// The actor holds the lock while it runs. A visitor, such as a snapshot, takes
/// it from an idle actor, which spares both a message and a trip through the
/// scheduler. Neither waits for the other:
///
/// - A visitor that finds the lock taken sets an interrupt flag, which the
///   holder finds before its next message, or at the latest when it unlocks.
/// - A worker that finds it taken *parks* the actor, and goes on to other work.
///   The holder learns of that in the step that releases the lock, and
///   schedules the actor again.
class actor_lock {
public:
  enum class release_result { released, was_parked, interrupted };

  /// For a thread that has nothing else to do.
  void acquire() noexcept {
    if (!try_acquire())
      wait_and_acquire();
  }

  bool try_acquire() noexcept { return try_change(idle, held); }

  /// For a worker that is to run the actor. On failure, the actor is parked.
  bool acquire_or_park() noexcept;

  /// For a visitor. On failure, the holder has been interrupted.
  bool acquire_or_interrupt() noexcept { return acquire_or_set(interrupted); }

  bool is_interrupted() const noexcept {
    return (state_.load(std::memory_order_relaxed) & interrupted) != 0;
  }

  /// Clears the interrupt flag, and returns whether it was set.
  bool take_interrupt() noexcept {
    if (!is_interrupted())
      return false;
    state_ &= held | parked;
    return true;
  }

  /// Fails if the holder is interrupted, or the actor is parked.
  bool try_release() noexcept { return try_change(held, idle); }

  /// Keeps the lock if the holder is interrupted.
  release_result release() noexcept;

  bool is_held() const noexcept { return state_.load() != idle; }

private:
  /// The other two flags are only set along with `held`.
  static constexpr uint8_t idle = 0;
  static constexpr uint8_t held = 1;
  static constexpr uint8_t interrupted = 2;
  static constexpr uint8_t parked = 4;

  bool try_change(uint8_t from, uint8_t to) noexcept {
    return state_.compare_exchange_strong(from, to);
  }

  bool acquire_or_set(uint8_t flag) noexcept;

  void wait_and_acquire() noexcept;

  std::atomic<uint8_t> state_ = idle;
};

} // namespace causal::detail
