#include "store/sqlite_store.hpp"

#include "store/fixed_chunks.hpp"
#include "store/pack_writer.hpp"
#include "store/schema.hpp"
#include "store/snapshot_row.hpp"

namespace causal::detail {

namespace {

/// Zero if there is none.
int64_t newest_key(database& db) {
  return db.number_from("SELECT max(key) FROM snapshots");
}

/// The last key that was given out, or zero. SQLite keeps it on another page
/// than the snapshots, so it can reveal that the newest of them is missing.
int64_t last_key_given(database& db) {
  return db.number_from(
    "SELECT seq FROM sqlite_sequence WHERE name = 'snapshots'");
}

/// Returns none if the snapshot is damaged, or of format version 1.
std::optional<std::vector<pack_ref>> packs_of(database& db, snapshot_key key) {
  snapshot_row row{db};
  if (!row.find(key))
    return std::vector<pack_ref>{};
  auto bytes = row.layout_bytes();
  return bytes ? decode_packs(*bytes) : std::nullopt;
}

} // namespace

caf::error store_failure(const database_error& x, const std::string& what) {
  if (x.is_damage)
    return fail(errc::damaged, what + ", which is damaged: " + x.what());
  return fail(errc::unusable_file, what + ": " + x.what());
}

template <class F>
auto sqlite_store::guarded(const std::string& what, F f) -> decltype(f()) {
  std::lock_guard lock{mutex_};
  try {
    return f();
  } catch (const database_error& x) {
    catalog_.reset();
    is_file_checked_ = is_file_checked_ && !x.is_damage;
    return store_failure(x, "cannot " + what + ' ' + in_quotes(path_));
  } catch (const std::bad_alloc&) {
    catalog_.reset();
    return fail(errc::limit_reached, "cannot " + what + ' ' + in_quotes(path_)
                                       + ": there is not enough memory");
  } catch (...) {
    catalog_.reset();
    throw;
  }
}

void sqlite_store::check_list() {
  db_.check_integrity("snapshots");
  // If these differ, the newest snapshot has either been removed, which is
  // rare, or is hidden by damage. Only a check of the whole file can tell.
  std::pair keys{newest_key(db_), last_key_given(db_)};
  if (keys.first != keys.second) {
    is_file_checked_ = is_file_checked_ && keys == checked_keys_;
    check_file();
  }
}

void sqlite_store::check_file() {
  if (is_file_checked_)
    return;
  db_.check_integrity();
  checked_keys_ = {newest_key(db_), last_key_given(db_)};
  if (auto [key, last_given] = checked_keys_; key > last_given)
    throw broken_structure("the key " + std::to_string(key)
                           + " has never been given out");
  is_file_checked_ = true;
}

caf::error sqlite_store::check_structure() {
  return guarded("rely on", [&] {
    transaction all{db_, false};
    is_file_checked_ = false;
    check_file();
    return caf::error{};
  });
}

void sqlite_store::prepare_to_write() {
  check_file();
  check_list();
  migrate(db_);
  auto version = db_.number_from("PRAGMA data_version");
  if (std::exchange(data_version_, version) != version || !catalog_)
    catalog_.emplace(db_);
}

caf::expected<snapshot_key>
sqlite_store::add(const std::string& name,
                  const std::vector<std::string_view>& blocks) {
  return guarded("add a snapshot to", [&]() -> caf::expected<snapshot_key> {
    transaction all{db_, true};
    prepare_to_write();
    if (!name.empty()
        && statement{db_, "SELECT 1 FROM snapshots WHERE name = ?"}.run(name))
      return fail(errc::duplicate,
                  in_quotes(path_) + " already has a snapshot named "
                    + in_quotes(name) + "; choose another name");
    auto bytes = encode_layout(write_packs(db_, *catalog_, blocks));
    uint64_t size = 0;
    for (auto block : blocks)
      size += block.size();
    auto key = snapshot_row::insert(db_, name, size, as_view(bytes));
    all.commit();
    return key;
  });
}

caf::expected<std::vector<stored_snapshot>> sqlite_store::list() {
  return guarded("list", [&]() -> caf::expected<std::vector<stored_snapshot>> {
    transaction all{db_, false};
    check_list();
    std::vector<stored_snapshot> result;
    statement row{db_,
                  "SELECT key, name, time, size FROM snapshots ORDER BY key"};
    for (auto found = row.run(); found; found = row.next())
      result.push_back({snapshot_key{static_cast<uint64_t>(row.number(0))},
                        std::string{row.bytes(1)},
                        caf::timestamp{caf::timespan{row.number(2)}},
                        static_cast<uint64_t>(row.number(3))});
    return result;
  });
}

caf::expected<std::vector<std::string>> sqlite_store::read(snapshot_key key) {
  auto what = "snapshot " + to_string(key);
  return guarded(
    "read " + what + " in", [&]() -> caf::expected<std::vector<std::string>> {
      transaction all{db_, false};
      snapshot_row row{db_};
      if (!row.find(key)) {
        check_list();
        return fail(errc::unknown_name, in_quotes(path_) + " has no " + what);
      }
      auto bytes = row.layout_bytes();
      if (bytes && has_fixed_chunks(*bytes))
        return read_fixed_chunks(db_, *bytes);
      auto parts = bytes ? decode_layout(*bytes) : std::nullopt;
      if (!parts)
        throw damaged_layout();
      return pack_reader{db_}.read_blocks(*parts, row.size());
    });
}

caf::error sqlite_store::remove(snapshot_key key) {
  return guarded("remove snapshot " + to_string(key) + " from", [&] {
    transaction all{db_, true};
    prepare_to_write();
    auto packs = packs_of(db_, key);
    snapshot_row::erase(db_, key);
    if (packs) {
      catalog_->remove_snapshot(key, *packs);
    } else {
      // Only the other layouts can tell what it alone has had.
      remove_unused_fixed_chunks();
      catalog_.emplace(db_);
    }
    catalog_->remove_unused_packs(db_);
    all.commit();
    return caf::error{};
  });
}

void sqlite_store::remove_unused_fixed_chunks() {
  fixed_chunk_sweep sweep;
  snapshot_row row{db_};
  for (auto found = row.find_newest(); found; found = row.find_older())
    if (auto bytes = row.layout_bytes(); bytes && has_fixed_chunks(*bytes))
      sweep.keep_chunks_of(*bytes);
  sweep.remove_others(db_);
}

} // namespace causal::detail
