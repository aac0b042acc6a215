#pragma once

#include <caf/fwd.hpp>

#include <cstddef>
#include <string>

namespace bench {

struct snapshot_plan {
  size_t runs = 0;
  /// Divides all sizes and times, for a quick trial.
  size_t shrink = 1;
  /// Where the store and the plain file are written.
  std::string folder;
  bool json = false;
};

/// Measures what snapshots cost, each against a baseline from the same round.
/// @throws std::runtime_error
void run_snapshots(const caf::actor_system_config& options,
                   const snapshot_plan& plan);

} // namespace bench
