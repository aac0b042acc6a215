#pragma once

#include "services/snapshot/store_catalog.hpp"

#include <deque>
#include <mutex>

namespace causal::detail {

class runtime;

/// The keys from `first` to `last`, both included.
struct key_range {
  bool contains(snapshot_key x) const noexcept {
    return first <= x && x <= last;
  }

  snapshot_key first{};
  snapshot_key last{};
};

/// Keeps each store's last snapshot from before a link broke and came back.
///
/// CAF drops the messages that are under way on a broken link. Later snapshots
/// lack them, and would soon push the last complete one out of the store. So
/// that one is pinned, which exempts it from pruning, and the user is alerted.
///
/// Reconnects go into a log, in which each store has its own position. That
/// advances only once the store has been read, so neither a failed read nor a
/// write to another store makes it miss one.
class retention_pins {
public:
  // -- on any thread ----------------------------------------------------------

  /// The link to `node` has broken. The snapshots up to the number
  /// `last_intact` were complete by then.
  void note_break(origin_id node, uint64_t last_intact);

  /// A link to `node` is up. Does nothing unless one to that run has broken.
  void note_reconnect(origin_id node);

  /// The number of reconnects so far.
  uint64_t reconnects() const;

  // -- on the disk thread -----------------------------------------------------

  /// Pins and alerts for the reconnects that `store` has not seen. `next` is
  /// about to be added to it. `restore` is `store_guard::latest_restore`: a
  /// restore drops the pins, and voids the breaks from before it.
  caf::error update(runtime& home, const store_ptr& store, const snapshot& next,
                    std::optional<uint64_t> restore);

  /// What must not be pruned from `store`.
  std::optional<key_range> pinned(const store_ptr& store) {
    return stores_[store].pinned;
  }

  /// For `store`, the user accepts the losses of the first `reconnects`.
  void release(const store_ptr& store, uint64_t reconnects);

private:
  struct link_break {
    origin_id node{};
    uint64_t last_intact = 0;
  };

  struct store_state {
    /// How many reconnects have been dealt with.
    uint64_t seen = 0;
    std::optional<key_range> pinned;
    /// The latest restore as of the latest update.
    std::optional<uint64_t> restore;
  };

  /// Pins and alerts for `x`, unless its node has no states.
  static caf::error pin(runtime& home, const store_ptr& store,
                        const node_runs& next, link_break x,
                        store_state& state);

  /// Guards the next three. The two lists keep only their latest entries.
  mutable std::mutex mutex_;
  std::deque<link_break> still_broken_;
  std::deque<link_break> reconnected_;
  uint64_t reconnects_ = 0;

  per_store<store_state> stores_;
};

} // namespace causal::detail
