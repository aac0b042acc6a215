#pragma once

#include "causal/snapshot/snapshot_store.hpp"
#include "store/database.hpp"
#include "store/layout.hpp"

#include <mutex>
#include <unordered_set>

namespace causal::detail {

/// Makes the error for `x`, which has happened in the course of `what`.
caf::error store_failure(const database_error& x, const std::string& what);

/// The snapshot store in an SQLite file.
///
/// Each function is one transaction, so SQLite's journal makes it whole or
/// nothing. A chunk's hash is both its name and its checksum.
///
/// Checksums cannot show that a row is missing, and SQLite trusts its pages: a
/// wrong count of rows hides some, and a wrong list of free pages makes a write
/// destroy others. So each use of the list of snapshots checks that table,
/// which is small, and the first write checks the whole file.
class sqlite_store final : public snapshot_store {
public:
  sqlite_store(database db, std::string path)
    : db_(std::move(db)), path_(std::move(path)) {}

  caf::expected<snapshot_key>
  add(const std::string& name,
      const std::vector<std::string_view>& blocks) override;

  caf::expected<std::vector<stored_snapshot>> list() override;

  caf::expected<std::vector<std::string>> read(snapshot_key key) override;

  caf::error remove(snapshot_key key) override;

  /// Reads the whole file, and returns `errc::damaged` if its structure is.
  caf::error check_structure();

private:
  /// Runs `f` under the lock, and turns what it throws into an error.
  template <class F>
  auto guarded(const std::string& what, F f) -> decltype(f());

  /// Throws unless the table of snapshots shows all of them.
  void check_list();

  /// Throws if the file's structure is damaged. Reads it only once.
  void check_file();

  layout add_chunks(const std::vector<std::string_view>& blocks);

  void remove_unused_chunks();

  std::mutex mutex_;
  database db_;
  std::string path_;
  /// The chunks that this object has written or checked. Any other is read once
  /// before it is shared, or its damage would pass on to new snapshots.
  std::unordered_set<std::string> verified_chunks_;
  bool is_file_checked_ = false;
  /// The greatest key in the table and the last one given out, as they were at
  /// the latest check of the file.
  std::pair<int64_t, int64_t> checked_keys_;
};

} // namespace causal::detail
