#pragma once

#include "causal/election/term.hpp"

#include <chrono>

namespace causal::detail {

/// A steady clock that also runs while the machine is suspended, so that a
/// lease expires during a suspend too. Readings from two nodes cannot be
/// compared.
struct lease_clock {
  using duration = std::chrono::nanoseconds;
  using time_point = std::chrono::time_point<lease_clock, duration>;

  static time_point now() noexcept;
};

using instant = lease_clock::time_point;

constexpr instant never = instant::max();

constexpr instant long_ago = instant::min();

/// A reading of a node's steady clock and of its wall clock. The state machines
/// get one with each call, and never call `now` themselves.
struct moment {
  static moment now() noexcept;

  instant steady;
  /// In microseconds since 1970. It is a `term` because a new term is never
  /// below the wall time.
  term wall{};
};

/// All timeouts of an election. Each is a fixed multiple of the lease.
struct lease_timing {
  using duration = lease_clock::duration;

  /// The time between renewals, and the wait for one member's answer.
  constexpr duration heartbeat() const noexcept { return lease / 6; }

  /// How long a leader relies on a grant. A voter whose clock is 5% fast is
  /// still bound when a leader whose clock is 5% slow gives up.
  constexpr duration leader_lease() const noexcept { return lease * 9 / 10; }

  /// How far the wall clocks may differ if members have no state files. A
  /// restarted voter refuses terms up to its wall time plus this. Even a slow
  /// wall clock has passed that term after the one lease for which the voter
  /// waits.
  constexpr duration max_skew() const noexcept { return lease * 5 / 6; }

  /// How long a higher member must have heard the leader before it takes over.
  constexpr duration takeover_delay() const noexcept { return lease * 2; }

  /// How long a voter is bound by a grant.
  duration lease;
};

} // namespace causal::detail
