#pragma once

#include "causal/snapshot/snapshot_store.hpp"
#include "store/pack_catalog.hpp"

#include <mutex>

namespace causal::detail {

/// Makes the error for `x`, which has happened in the course of `what`.
caf::error store_failure(const database_error& x, const std::string& what);

/// The snapshot store in an SQLite file.
///
/// Each function is one transaction, so SQLite's journal makes it whole or
/// nothing. Blocks are cut into chunks, and a chunk that the file has is shared
/// and not written again. A snapshot's checksum covers its layout, that has the
/// checksums of the packs' directories, and those have the chunks' hashes.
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

  /// Checks and migrates the file, and brings `catalog_` up to date.
  /// @pre A transaction that writes is open.
  void prepare_to_write();

  void remove_unused_fixed_chunks();

  std::mutex mutex_;
  database db_;
  std::string path_;
  /// Made for the first write.
  std::optional<pack_catalog> catalog_;
  /// SQLite's count of other connections' writes, as of `catalog_`.
  int64_t data_version_ = 0;
  bool is_file_checked_ = false;
  /// The greatest key in the table and the last one given out, as they were at
  /// the latest check of the file.
  std::pair<int64_t, int64_t> checked_keys_;
};

} // namespace causal::detail
