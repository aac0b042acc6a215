#pragma once

#include "causal/snapshot/snapshot.hpp"
#include "services/snapshot/part.hpp"

namespace causal::detail {

/// Joins the parts of all nodes, or says what is wrong with them.
caf::expected<snapshot> assemble(caf::actor_system& sys, uint64_t number,
                                 const cut_scope& scope,
                                 std::vector<snapshot_part> parts);

} // namespace causal::detail
