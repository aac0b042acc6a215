#pragma once

#include "causal/snapshot/snapshot_store.hpp"
#include "store/database.hpp"

namespace causal::detail {

/// A cursor over the stored snapshots and their layouts, in a file of any
/// format version. It is used within one transaction, and throws
/// `database_error`.
class snapshot_row {
public:
  explicit snapshot_row(database& db);

  /// Each of these three returns whether there is such a row.
  bool find(snapshot_key key);

  /// Begins a pass over all rows. Whoever makes one goes on to remove what no
  /// layout names, so this throws if damage hides any.
  bool find_newest();

  bool find_older() { return row_.next(); }

  snapshot_key key() const;

  uint64_t size() const;

  /// None if the row or its layout is damaged. Valid until the cursor moves.
  std::optional<std::string_view> layout_bytes() const;

  /// These two need a file of the current version.
  static snapshot_key insert(database& db, const std::string& name,
                             uint64_t size, std::string_view layout_bytes);

  static void erase(database& db, snapshot_key key);

private:
  database* db_;
  statement row_;
};

} // namespace causal::detail
