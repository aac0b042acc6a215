#pragma once

#include "causal/snapshot/snapshot_actor.hpp"
#include "services/snapshot/retention_pins.hpp"

namespace causal::detail {

class runtime;

/// For each name, the snapshot with its key, or why it is not stored.
using store_outcomes = std::map<std::string, caf::expected<snapshot>>;

/// Adds `x` to `store` once for each of `names`. Of the snapshots without a
/// name, it then keeps only the last `keep` and those that are `pinned`.
store_outcomes store_snapshot(caf::actor_system& sys, snapshot_store& store,
                              const snapshot& x,
                              const std::set<std::string>& names, size_t keep,
                              std::optional<key_range> pinned = {});

/// The same, as far as the `store_guard` and the `retention_pins` of `home`
/// allow. For the disk thread.
store_outcomes store_guarded(runtime& home, const snapshot_options& options,
                             const snapshot& x,
                             const std::set<std::string>& names);

} // namespace causal::detail
