#pragma once

#include "causal/snapshot/snapshot.hpp"

#include <optional>

namespace causal {

struct snapshot_options {
  /// How long a snapshot may take. Defaults to `causal.snapshot.timeout`.
  std::optional<caf::timespan> timeout;
};

/// Spawns an actor that takes snapshots of all causal actors in `sys` while
/// they keep running.
///
/// | Request       | Response   |
/// | ------------- | ---------- |
/// | `take_atom_v` | `snapshot` |
caf::actor spawn_snapshot_actor(caf::actor_system& sys,
                                snapshot_options options = {});

} // namespace causal
