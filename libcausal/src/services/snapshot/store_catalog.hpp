#pragma once

#include "services/snapshot/node_runs.hpp"

#include <functional>
#include <memory>

namespace causal::detail {

using store_ptr = std::shared_ptr<snapshot_store>;

/// A value for each store, which does not keep the store open.
template <class T>
class per_store {
public:
  /// Makes the value on first use, and drops those of closed stores.
  T& operator[](const store_ptr& store) {
    for (auto at = values_.begin(); at != values_.end();)
      at = at->first.expired() ? values_.erase(at) : std::next(at);
    return values_[store];
  }

private:
  std::map<std::weak_ptr<snapshot_store>, T, std::owner_less<>> values_;
};

/// Tells which nodes took part in the snapshots of a store. It remembers that
/// for the newest, which would otherwise be read back before each write.
///
/// Only for the disk thread.
class store_catalog {
public:
  struct entry {
    snapshot_key key{};
    node_runs runs;
  };

  /// Finds the newest snapshot that is not damaged and that `matches`, if any.
  caf::expected<std::optional<entry>>
  find_newest(const store_ptr& store,
              const std::function<bool(const node_runs&)>& matches);

  /// `x` has just been added to `store`, and has its key.
  void note_stored(const store_ptr& store, const snapshot& x);

private:
  per_store<std::optional<entry>> newest_;
};

} // namespace causal::detail
