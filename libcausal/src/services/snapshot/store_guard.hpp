#pragma once

#include "services/snapshot/node_runs.hpp"

#include <deque>
#include <memory>
#include <mutex>
#include <set>

namespace causal::detail {

class runtime;

/// Keeps a snapshot out of a store if a node has lost its states since the
/// newest one there. It would take the place of the last that is whole.
class store_guard {
public:
  // -- on any thread ----------------------------------------------------------

  /// A restore has given the states to `runs`. What was stored before it no
  /// longer counts.
  void note_restore(node_runs runs);

  /// A node has gone without shutting down. Snapshots wait only for a member.
  void note_crash(origin_id node, bool is_member);

  /// It was only its link that broke.
  void note_return(origin_id node);

  /// The guests among the latest 1,024, for a cut to take along.
  std::vector<origin_id> crashed();

  // -- on the disk's thread ---------------------------------------------------

  /// Says why `x` must not be added to `store`, if so.
  caf::error check(runtime& home, const std::shared_ptr<snapshot_store>& store,
                   const snapshot& x);

  /// The last snapshot in `store` from before a link broke and came back, which
  /// must not be removed: the messages that were lost are missing from later
  /// ones.
  std::optional<snapshot_key>
  spared(const std::shared_ptr<snapshot_store>& store) const;

  /// The user accepts what has been lost.
  void spare_none() noexcept { spared_key_.reset(); }

  /// `x` has a key in `store`.
  void note_stored(const std::shared_ptr<snapshot_store>& store,
                   const snapshot& x);

private:
  struct stored_runs {
    snapshot_key key{};
    node_runs runs;
  };

  /// Of the newest snapshot that is not damaged. Empty if there is none.
  caf::expected<node_runs>
  newest_in(const std::shared_ptr<snapshot_store>& store);

  void remember(const std::shared_ptr<snapshot_store>& store, stored_runs x);

  /// Spares the newest snapshot if one of `reconnected` has states in it.
  void spare_newest(const std::shared_ptr<snapshot_store>& store,
                    const std::set<origin_id>& reconnected);

  void warn_of_earlier_run(snapshot_store& store);

  std::mutex mutex_;
  /// The mutex guards these three.
  std::optional<node_runs> restored_;
  /// With whether each is a member.
  std::deque<std::pair<origin_id, bool>> crashed_;
  /// Since the latest check.
  std::set<origin_id> reconnected_;

  /// Spares reading each snapshot back.
  std::map<std::weak_ptr<snapshot_store>, stored_runs, std::owner_less<>>
    newest_;
  std::weak_ptr<snapshot_store> spared_in_;
  std::optional<snapshot_key> spared_key_;
  bool has_checked_ = false;
  /// Whether the latest refusal has been said on the standard error.
  bool has_alerted_ = false;
};

} // namespace causal::detail
