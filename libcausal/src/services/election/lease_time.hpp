#pragma once

#include "causal/election/term.hpp"

#include <chrono>

namespace causal::detail {

/// A steady clock that also runs while the machine is suspended. Readings on
/// two nodes have nothing to do with each other.
struct lease_clock {
  using duration = std::chrono::nanoseconds;
  using time_point = std::chrono::time_point<lease_clock, duration>;

  static time_point now() noexcept;
};

using instant = lease_clock::time_point;

constexpr instant never = instant::max();

constexpr instant long_ago = instant::min();

/// Both of a node's clocks. The state machines are told it, and never ask.
struct moment {
  static moment now() noexcept;

  instant steady;
  /// In microseconds since 1970.
  term wall{};
};

/// All timeouts of an election, as parts of its lease.
struct pace {
  using duration = lease_clock::duration;

  /// The time between renewals, and the wait for one member's answer.
  constexpr duration beat() const noexcept { return lease / 6; }

  /// How long a leader relies on a grant. A voter whose clock is 5% fast is
  /// still bound when a leader whose clock is 5% slow gives up.
  constexpr duration tenure() const noexcept { return lease * 9 / 10; }

  /// How far wall clocks may differ where terms rest on them. It is less than
  /// any wall clock advances while a new voter waits for one lease.
  constexpr duration skew() const noexcept { return lease * 5 / 6; }

  /// How long a higher member must have heard the leader before it takes over.
  constexpr duration probation() const noexcept { return lease * 2; }

  /// How long a voter is bound by a grant.
  duration lease;
};

} // namespace causal::detail
