#pragma once

#include "causal/snapshot/snapshot_store.hpp"

#include <functional>

namespace causal {

namespace detail {

class restore_run;

} // namespace detail

/// The settings of `begin_restore`.
struct restore_options {
  /// The name or key of the snapshot. Empty for the newest that is not damaged.
  std::string snapshot;
  /// Functions by the prefix of a name, for actors that were spawned at run
  /// time. For each name that nobody has enrolled, `finish` calls the one with
  /// the longest matching prefix. It spawns an actor that enrolls the name, on
  /// any node.
  std::map<std::string, std::function<void(const std::string& name)>> factories;
  /// How long each step waits for other nodes and for actors to initialize.
  caf::timespan timeout = std::chrono::seconds{30};
};

/// What a restore has done, and all that it could not bring back.
struct restore_report {
  /// The messages that are in flight again, with those on timers.
  size_t delivered = 0;
  /// The messages that were not put back: those whose receiver has no state in
  /// the snapshot, empty responses, and those that refer to a stream.
  std::vector<in_flight_message> undelivered;
  /// The requests that were open. Their continuations are gone, so their
  /// responses come as ordinary messages.
  closure_counts open_requests;
  /// The callbacks that were pending, and will never run, and the streams that
  /// were open, and are over.
  closure_counts pending_actions;
  /// The states that hold, or are sent, the handle of an actor with no state in
  /// the snapshot. Such a handle is null now.
  std::set<std::string> with_lost_handles;
};

/// A restore that has begun. While it lasts, an actor on any node that enrolls
/// a name in the snapshot gets that state, and handles no message yet.
///
/// The functions block, so they are for `main` and not for an actor.
class restoration {
public:
  /// @private
  explicit restoration(std::shared_ptr<detail::restore_run> run)
    : run_(std::move(run)) {}

  /// The snapshot, or none if the store is empty and all starts afresh.
  const std::optional<stored_snapshot>& source() const noexcept;

  /// Why newer snapshots were passed over.
  const std::vector<caf::error>& damage() const noexcept;

  /// The names of its states, sorted.
  std::vector<std::string> names() const;

  /// Calls the factories, points the handles to the new actors, puts the
  /// messages back in flight, and lets the actors run.
  ///
  /// If this fails, or the last copy of this object goes without it, the
  /// restored actors end without having handled anything.
  [[nodiscard]] caf::expected<restore_report> finish();

private:
  std::shared_ptr<detail::restore_run> run_;
};

/// Reads a snapshot from `store`, and offers its states on this node and all
/// that it has a link to. Waits for the peers first. Spawn the actors after
/// this, and then call `finish`.
[[nodiscard]] caf::expected<restoration>
begin_restore(caf::actor_system& sys, snapshot_store& store,
              restore_options options = {});

/// For a node that spawns its own actors while another has the store: waits
/// until that one has called `begin_restore`.
[[nodiscard]] caf::error await_restore(caf::actor_system& sys,
                                       caf::timespan timeout);

} // namespace causal
