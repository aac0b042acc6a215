#pragma once

#include <caf/fwd.hpp>

#include <cstddef>

namespace bench {

struct termination_plan {
  size_t runs = 0;
  /// Divides the numbers of messages.
  size_t shrink = 1;
  bool json = false;
};

/// Measures each algorithm beside the same run without detection.
/// @throws std::runtime_error
void run_termination(const caf::actor_system_config& options,
                     const termination_plan& plan);

} // namespace bench
