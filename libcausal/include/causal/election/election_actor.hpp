#pragma once

#include "causal/election/election_options.hpp"
#include "causal/election/leadership.hpp"

#include <optional>

namespace causal {

/// Spawns one member of an election. It takes part until it is sent an exit
/// message, or its last handle is gone.
///
/// If this node has listed peers, the members are this one and one on each of
/// those. Otherwise they are the election actors of this system.
///
/// | Request                                 | Response     |
/// | --------------------------------------- | ------------ |
/// | `caf::get_atom_v`                       | `leadership` |
/// | `caf::subscribe_atom_v[, caf::actor]`   | nothing      |
/// | `caf::unsubscribe_atom_v[, caf::actor]` | nothing      |
/// | `causal::resign_atom_v`                 | nothing      |
///
/// A subscriber, by default the sender, gets a `leadership` for the present
/// leader and for each change. Subscribing does not keep it alive.
[[nodiscard]] caf::actor spawn_election_actor(caf::actor_system& sys,
                                              election_options options);

/// Answers "Am I the leader?" with the term in which `elector` leads, if it is
/// an election actor of this process and does.
///
/// A `leadership` may have waited in a mailbox, or through a pause of the whole
/// process. This compares the lease with the clock, on the calling thread.
std::optional<term> leading_term(const caf::actor& elector);

} // namespace causal
