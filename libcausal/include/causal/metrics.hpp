#pragma once

#include <caf/fwd.hpp>
#include <caf/timespan.hpp>

#include <cstdint>

namespace causal {

/// What the library has done in one actor system. Each time is the sum over
/// what is counted just above it.
struct metrics {
  /// Of the snapshots that were asked for on this node.
  uint64_t snapshots_taken = 0;
  caf::timespan snapshot_time{};
  uint64_t snapshots_failed = 0;

  /// The new leaders that each member on this node has learned of, and how long
  /// it knew none before.
  uint64_t leaders_elected = 0;
  caf::timespan election_time{};

  /// Of the computations that were started on this node. One that has missed
  /// its deadline is open until its end.
  uint64_t computations_open = 0;
  uint64_t computations_finished = 0;
  caf::timespan computation_time{};
  uint64_t computations_failed = 0;

  /// The messages of ordered groups that wait on this node now.
  uint64_t messages_held_back = 0;
  /// The sends to ordered groups that have met a limit.
  uint64_t sends_refused = 0;

  /// The entries of a receiving actor's vector, which is sampled up to 100
  /// times a second: the latest, and the most.
  uint64_t vector_size = 0;
  uint64_t largest_vector = 0;

  /// The timesync actor's latest estimate.
  caf::timespan clock_offset{};
  /// The stamps that came from further ahead than `causal.max-offset`.
  uint64_t stamps_ahead = 0;
};

/// May be called on any thread. Each member is read by itself.
metrics metrics_of(caf::actor_system& sys);

} // namespace causal
