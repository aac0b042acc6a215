#pragma once

#include "causal/snapshot/node_runs.hpp"

#include <deque>
#include <memory>
#include <mutex>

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

  /// A node that no snapshot waits for has gone without shutting down.
  void note_crash(origin_id guest);

  /// It was only its link that broke.
  void note_return(origin_id node);

  /// The latest 1,024, for a cut to take along.
  std::vector<origin_id> crashed();

  // -- on the disk's thread ---------------------------------------------------

  /// Says why `x` must not be added to `store`, if so.
  caf::error check(runtime& home, const std::shared_ptr<snapshot_store>& store,
                   const snapshot& x);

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

  void warn_of_earlier_run(snapshot_store& store);

  std::mutex mutex_;
  /// The mutex guards these two.
  std::optional<node_runs> restored_;
  std::deque<origin_id> crashed_;

  /// Spares reading each snapshot back.
  std::map<std::weak_ptr<snapshot_store>, stored_runs, std::owner_less<>>
    newest_;
  bool has_checked_ = false;
  /// Whether the latest refusal has been said on the standard error.
  bool has_alerted_ = false;
};

} // namespace causal::detail
