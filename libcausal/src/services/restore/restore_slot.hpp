#pragma once

#include "cluster/link.hpp"
#include "services/restore/restore_participant.hpp"
#include "services/snapshot/node_runs.hpp"

#include <condition_variable>

namespace causal::detail {

constexpr std::chrono::hours max_restore_timeout{24 * 365};

/// The one restore that this node takes part in, if any. Thread-safe.
///
/// Each `leader` is the link to the node that leads, or zero for this node. So
/// no node can take a step in a restore that another leads.
class restore_slot {
public:
  explicit restore_slot(runtime& home) : home_(&home) {}

  /// Offers the states in `catalog` to this node's actors. Fails if another
  /// restore is open.
  caf::error open(state_catalog catalog, std::shared_ptr<state_source> source,
                  link_id leader = {});

  /// Returns null unless the restore of `leader` is open.
  std::shared_ptr<restore_participant> participant(link_id leader = {}) const;

  /// Ends the restore of `leader`, if it is open. With `runs` it has succeeded,
  /// and the actors run. Without, it has failed, and they end.
  void close(std::optional<node_runs> runs, link_id leader = {});

  /// See `causal::await_restore`.
  caf::error await_offer(caf::timespan timeout);

private:
  runtime* home_;
  mutable std::mutex mutex_;
  std::condition_variable opened_;
  std::shared_ptr<restore_participant> participant_;
  link_id leader_{};
  /// A restore has begun, and has neither failed nor been awaited.
  bool has_unseen_offer_ = false;
};

} // namespace causal::detail
