#pragma once

#include "causal/snapshot/snapshot_algorithm.hpp"
#include "causal/snapshot/snapshot_store.hpp"

#include <optional>
#include <set>

namespace causal {

struct snapshot_options {
  /// How long a snapshot may take. Defaults to `causal.snapshot.timeout`.
  std::optional<caf::timespan> timeout;
  snapshot_algorithm algorithm = snapshot_algorithm::colouring;
  /// Unless empty, limits snapshots to these states and the messages to their
  /// actors.
  std::set<std::string> only;
  /// Unless zero, the actor takes snapshots by itself, and works until it is
  /// sent an exit message.
  caf::timespan interval{};
  /// Unless null, each snapshot is stored before anyone is told of it.
  std::shared_ptr<snapshot_store> store;
  /// How many of the stored snapshots without a name are kept.
  size_t keep = 3;
  /// Stores a snapshot even if a node has lost its states since the newest
  /// stored one, as it does in a restart without a restore. Also gives up the
  /// snapshot that the store keeps from before a broken link.
  bool accept_lost_states = false;
};

/// Spawns an actor that takes snapshots of the causal actors of all nodes while
/// they keep running.
///
/// | Request                                 | Response                    |
/// | --------------------------------------- | --------------------------- |
/// | `take_atom_v`                           | `snapshot`                  |
/// | `take_atom_v, std::string name`         | The same, stored for good   |
/// | `caf::get_atom_v`                       | The latest, or its error    |
/// | `caf::subscribe_atom_v[, caf::actor]`   | nothing                     |
/// | `caf::unsubscribe_atom_v[, caf::actor]` | nothing                     |
///
/// A subscriber, by default the sender, gets each `snapshot` that any snapshot
/// actor on any node takes. One that falls behind gets the latest. Subscribing
/// does not keep it alive.
caf::actor spawn_snapshot_actor(caf::actor_system& sys,
                                snapshot_options options = {});

/// Takes one snapshot, and stores it if `options` has a store. This blocks, so
/// it is for `main` and not for an actor.
[[nodiscard]] caf::expected<snapshot>
take_snapshot(caf::actor_system& sys, snapshot_options options = {});

namespace detail {

/// A cut waits for each running handler, so no handler can wait for a cut.
/// Refuses `function` in a causal actor, and says what to do `instead`.
caf::error check_may_await_cut(const char* function, const char* instead);

/// Makes all actors initialize, and returns their names with empty states.
/// Blocks.
caf::expected<snapshot> list_enrolled(caf::actor_system& sys,
                                      caf::timespan timeout);

/// Spawns a snapshot actor for termination detection. Its snapshots hold
/// nothing but `snapshot_data::has_work`.
caf::actor spawn_work_detector(caf::actor_system& sys);

} // namespace detail

} // namespace causal
