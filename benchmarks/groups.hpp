#pragma once

#include <caf/fwd.hpp>

#include <cstddef>

namespace bench {

struct group_plan {
  size_t runs;
  /// Divides the number of messages.
  size_t shrink;
  bool json;
};

/// Times five members that each write to all five: by ordinary sends, and
/// through a group of each order.
void run_groups(const caf::actor_system_config& options,
                const group_plan& plan);

} // namespace bench
