#pragma once

#include "causal/clock/actor_uid.hpp"

#include <algorithm>
#include <cstdint>
#include <stdexcept>

namespace causal {

/// A reading of a Lamport clock. Ordered by counter and then by actor, which
/// is a total order that never contradicts causality.
struct lamport_time : detail::ordered<lamport_time> {
  constexpr lamport_time() noexcept = default;

  constexpr lamport_time(uint64_t value, actor_uid owner) noexcept
    : counter(value), actor(owner) {}

  /// @private
  constexpr auto sort_key() const noexcept {
    return std::tuple{counter, actor};
  }

  uint64_t counter = 0;
  actor_uid actor;
};

/// A counter that is greater at an effect than at its cause.
class lamport_clock {
public:
  /// @throws std::invalid_argument if `step` is zero.
  explicit lamport_clock(actor_uid owner, uint64_t step = 1)
    : now_(0, owner), step_(step) {
    if (step == 0)
      throw std::invalid_argument{"a Lamport clock's step must be at least 1"};
  }

  /// The time of the latest event.
  lamport_time now() const noexcept { return now_; }

  /// Counts a send or a local event.
  lamport_time tick() noexcept {
    now_.counter += step_;
    return now_;
  }

  /// Counts the receive of a message that was sent at `sent`.
  lamport_time receive(lamport_time sent) noexcept {
    now_.counter = std::max(now_.counter, sent.counter);
    return tick();
  }

private:
  lamport_time now_;
  uint64_t step_;
};

} // namespace causal
