#pragma once

#include <atomic>
#include <cstdint>

namespace causal::detail {

/// The right to touch an actor's state.
///
/// The actor holds it while it runs. A snapshot takes it for a moment from an
/// idle actor, which spares both a message and a trip through the scheduler.
/// A snapshot never waits for it: it leaves a note, which the actor finds
/// before its next message, or at the latest when it lets go.
class turn {
public:
  /// For the actor. Waits for a visitor, or for its own last run, to finish.
  void acquire() noexcept {
    if (!try_change(idle, held))
      wait_and_acquire();
  }

  /// For a visitor. On failure, the holder has got the note.
  bool acquire_or_leave_note() noexcept;

  /// Removes the note, and returns whether there was one.
  bool take_note() noexcept {
    return state_.load(std::memory_order_relaxed) == held_with_note
           && try_change(held_with_note, held);
  }

  /// Fails while there is a note.
  bool try_release() noexcept { return try_change(held, idle); }

  bool is_held() const noexcept { return state_.load() != idle; }

private:
  enum state : uint8_t { idle, held, held_with_note };

  bool try_change(state from, state to) noexcept {
    return state_.compare_exchange_strong(from, to);
  }

  void wait_and_acquire() noexcept;

  std::atomic<state> state_ = idle;
};

} // namespace causal::detail
