#pragma once

#include "causal/cluster/peer.hpp"

namespace causal {

/// Spawns an actor that says which nodes are there, and changes the list of
/// peers. The nodes connect whether or not there is such an actor.
///
/// | Request                                 | Response    |
/// | --------------------------------------- | ----------- |
/// | `caf::get_atom_v`                       | `peer_list` |
/// | `caf::subscribe_atom_v[, caf::actor]`   | nothing     |
/// | `caf::unsubscribe_atom_v[, caf::actor]` | nothing     |
/// | `caf::add_atom_v, "HOST:PORT"`          | nothing     |
/// | `caf::delete_atom_v, "HOST:PORT"`       | nothing     |
///
/// A subscriber, by default the sender, gets a `peer` for each node that is up,
/// and for each that comes or goes. Subscribing does not keep it alive.
[[nodiscard]] caf::actor spawn_peers_actor(caf::actor_system& sys);

} // namespace causal
