#pragma once

#include "causal/snapshot/snapshot.hpp"

#include <string_view>

namespace causal {

/// An entry in the list of a store's snapshots.
struct stored_snapshot {
  snapshot_key key{};
  /// Empty unless it is kept for good.
  std::string name;
  /// When it was stored.
  caf::timestamp time;
  /// The bytes in all of its blocks.
  uint64_t size = 0;
};

/// Where snapshots outlive their process. `open_store` returns one in a file.
///
/// To a store, a snapshot is a list of blocks. A state that has not changed
/// yields the same block again. The functions may block, and are called on the
/// library's disk thread or the application's own, but never on CAF's workers.
class snapshot_store {
public:
  virtual ~snapshot_store() = default;

  /// Stores all of `blocks` for good, or none. Refuses a `name` that is taken,
  /// unless it is empty.
  virtual caf::expected<snapshot_key>
  add(const std::string& name, const std::vector<std::string_view>& blocks) = 0;

  /// The oldest comes first.
  virtual caf::expected<std::vector<stored_snapshot>> list() = 0;

  /// Returns exactly what was added, or else `errc::damaged`.
  virtual caf::expected<std::vector<std::string>> read(snapshot_key key) = 0;

  virtual caf::error remove(snapshot_key key) = 0;
};

/// Reads a stored snapshot, to look at it. All actor handles in it are null.
/// `sys` must know the types of its messages.
caf::expected<snapshot> load_snapshot(caf::actor_system& sys,
                                      snapshot_store& store, snapshot_key key);

} // namespace causal
