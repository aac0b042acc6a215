#pragma once

#include "trace/execution.hpp"

namespace causal::cli::trace {

/// Where a snapshot cuts each host of a sound execution.
class frontier {
public:
  frontier(const execution& run, const snapshot& cut);

  /// The number of the host's last event before the cut; none for a host that
  /// is outside the snapshot.
  std::optional<event_count> inside(host_id x) const { return inside_[x]; }

  /// Whether `x` is a message that was in flight.
  bool is_crossed_by(const link& x) const;

private:
  bool is_before(event_id x) const;

  bool is_after(event_id x) const;

  bool has_ended_before(const host& x) const;

  const execution& run_;
  id_vector<host_id, std::optional<event_count>> inside_;
};

} // namespace causal::cli::trace
