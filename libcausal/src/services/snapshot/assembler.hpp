#pragma once

#include "causal/snapshot/snapshot.hpp"
#include "services/snapshot/snapshot_part.hpp"

namespace causal::detail {

/// Joins the parts of all nodes into one snapshot, or says what is wrong with
/// them: a duplicate name, a record that cannot be serialized, or for
/// Chandy–Lamport a graph of channels that is not strongly connected.
caf::expected<snapshot> assemble(caf::actor_system& sys, uint64_t number,
                                 const cut_scope& scope,
                                 std::vector<snapshot_part> parts);

} // namespace causal::detail
