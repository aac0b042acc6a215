#pragma once

#include "causal/cluster/peer.hpp"

namespace causal {

/// Adds `more` to this node's peers, and waits until all peers are up. If one
/// is still away after `timeout`, the error names it. This blocks, so it is for
/// `main` and not for an actor.
[[nodiscard]] caf::expected<peer_list>
await_peers(caf::actor_system& sys, caf::timespan timeout,
            const std::vector<std::string>& more = {});

} // namespace causal
