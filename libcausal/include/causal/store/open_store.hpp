#pragma once

#include "causal/snapshot/snapshot_store.hpp"

namespace causal {

enum class store_access {
  /// Makes the file if it is missing or empty. Refuses one that is read-only.
  read_write,
  read_only,
};

/// Opens the store in the SQLite file at `path`. Any other file, or a newer
/// format, is refused and left as it is. Needs the CMake target
/// `causal::store`.
///
/// The store may be used on several threads, and by several processes.
caf::expected<std::shared_ptr<snapshot_store>>
open_store(const std::string& path,
           store_access access = store_access::read_write);

} // namespace causal
