#pragma once

#include "services/snapshot/store_catalog.hpp"

#include <deque>
#include <mutex>

namespace causal::detail {

class runtime;

/// Refuses to store a snapshot if a node has lost its states since the newest
/// stored one, as it does when it restarts without a restore. Such snapshots
/// would soon push the last complete one out of the store.
///
/// It compares which runs of which nodes took part in the two snapshots. That
/// list is in the store, so it works whichever node stores or has restarted.
class store_guard {
public:
  // -- on any thread ----------------------------------------------------------

  /// A restore has given the states to `runs`. They are what snapshots are
  /// compared with, until one has been stored.
  void note_restore(node_runs runs);

  /// The number of the cut with which the latest restore has found its actors.
  std::optional<uint64_t> latest_restore();

  /// A node has gone without shutting down. If it `is_member`, which is to say
  /// a configured peer, snapshots fail until it is back. Any other node is a
  /// guest, which they would silently leave out.
  void note_crash(origin_id node, bool is_member);

  /// `node` is there, so if it seemed to have crashed, only its link broke.
  void note_reconnect(origin_id node);

  /// The guests among the latest 1,024 crashes. Each node adds them to its part
  /// of a snapshot, since the node that stores may have had no link to them.
  std::vector<origin_id> crashed();

  // -- on the disk thread -----------------------------------------------------

  /// Says why `x` must not be added to `store`, if so.
  caf::error check(runtime& home, const store_ptr& store, const snapshot& x);

private:
  /// Guards the next two.
  std::mutex mutex_;
  std::optional<node_runs> restored_;
  /// With whether each is a member.
  std::deque<std::pair<origin_id, bool>> crashed_;

  bool has_checked_ = false;
  /// Whether the store's latest refusal has been said on the standard error.
  per_store<bool> has_alerted_;
};

} // namespace causal::detail
