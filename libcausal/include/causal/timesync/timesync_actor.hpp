#pragma once

#include "causal/common/error.hpp"
#include "causal/timesync/timesync_algorithm.hpp"

#include <string>

namespace causal {

/// How far this machine's clock is from the time that the node follows.
struct time_estimate {
  /// What to add to this machine's clock.
  caf::timespan offset{};
  /// The true offset is within this of `offset`.
  caf::timespan error{};
  /// How much of `offset` the node's clock has taken on so far.
  caf::timespan applied{};
  /// The node's clock, from which dense time takes its physical part.
  caf::timestamp now;
};

template <class Inspector>
detail::inspect_result<Inspector> inspect(Inspector& f, time_estimate& x) {
  using detail::field;
  return inspect_fields(f, x, field{"offset", x.offset},
                        field{"error", x.error}, field{"applied", x.applied},
                        field{"now", x.now});
}

struct timesync_options {
  timesync_algorithm algorithm = timesync_algorithm::ntp;
  /// The name of the reference node, or empty for this one. All nodes may be
  /// given the same.
  std::string reference;
  /// The time between two rounds.
  caf::timespan interval = std::chrono::seconds{10};
  /// The round trips of one round, of which the quickest counts.
  unsigned samples = 8;
  /// No message between the nodes is quicker. This narrows the error.
  caf::timespan min_transit{};
  /// How fast two clocks may drift apart, as a fraction. This widens the error.
  double max_drift = 200e-6;
  /// A clock further than this from the median stays out of a Berkeley average.
  caf::timespan tolerance = std::chrono::milliseconds{500};
};

/// Spawns the actor that keeps this node's dense time near the other nodes'. It
/// works until it is sent an exit message or the system ends. A system has one.
///
/// | Request           | Response        |
/// | ----------------- | --------------- |
/// | `caf::get_atom_v` | `time_estimate` |
caf::actor spawn_timesync_actor(caf::actor_system& sys,
                                timesync_options options = {});

} // namespace causal
