#pragma once

#include "causal/snapshot/part.hpp"
#include "causal/snapshot/snapshot.hpp"

#include <vector>

namespace causal::detail {

/// Makes the snapshot of a complete cut, or says what is wrong with its
/// records.
caf::expected<snapshot> assemble(caf::actor_system& sys, uint64_t number,
                                 std::vector<snapshot_part> parts);

} // namespace causal::detail
