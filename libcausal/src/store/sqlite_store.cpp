#include "store/sqlite_store.hpp"

namespace causal::detail {

namespace {

constexpr const char* select_rows
  = "SELECT name, time, size, checksum, layout FROM snapshots "
    "WHERE key BETWEEN ? AND ?";

/// Returns none if the row is damaged.
std::optional<layout> layout_in(const statement& row) {
  if (row.bytes(3)
      != checksum_of(row.bytes(0), row.number(1), row.number(2), row.bytes(4)))
    return std::nullopt;
  return decode_layout(row.bytes(4));
}

/// Zero if there is none.
int64_t newest_key(database& db) {
  statement row{db, "SELECT max(key) FROM snapshots"};
  return row.run() ? row.number(0) : 0;
}

/// The last key that was given out, or zero. SQLite keeps it on another page
/// than the snapshots, so it can reveal that the newest of them is missing.
int64_t last_key_given(database& db) {
  statement row{db, "SELECT seq FROM sqlite_sequence WHERE name = 'snapshots'"};
  return row.run() ? row.number(0) : 0;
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
    verified_chunks_.clear();
    is_file_checked_ = is_file_checked_ && !x.is_damage;
    return store_failure(x, "cannot " + what + ' ' + in_quotes(path_));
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

caf::expected<snapshot_key>
sqlite_store::add(const std::string& name,
                  const std::vector<std::string_view>& blocks) {
  return guarded("add a snapshot to", [&]() -> caf::expected<snapshot_key> {
    transaction all{db_, true};
    check_file();
    check_list();
    if (!name.empty()
        && statement{db_, "SELECT 1 FROM snapshots WHERE name = ?"}.run(name))
      return fail(errc::duplicate,
                  in_quotes(path_) + " already has a snapshot named "
                    + in_quotes(name) + "; choose another name");
    auto bytes = encode_layout(add_chunks(blocks));
    int64_t size = 0;
    for (auto block : blocks)
      size += static_cast<int64_t>(block.size());
    int64_t time = caf::make_timestamp().time_since_epoch().count();
    auto checksum = checksum_of(name, time, size, bytes);
    statement insert{
      db_, "INSERT INTO snapshots (name, time, size, checksum, layout) "
           "VALUES (?, ?, ?, ?, ?)"};
    insert.run(name, time, size, std::string_view{checksum},
               std::string_view{bytes});
    auto key = snapshot_key{static_cast<uint64_t>(db_.last_inserted_row())};
    all.commit();
    return key;
  });
}

layout sqlite_store::add_chunks(const std::vector<std::string_view>& blocks) {
  statement exists{db_, "SELECT 1 FROM chunks WHERE hash = ?"};
  statement select{db_, "SELECT data FROM chunks WHERE hash = ?"};
  statement insert{db_, "INSERT OR REPLACE INTO chunks VALUES (?, ?)"};
  layout result;
  for (auto block : blocks) {
    auto& hashes = result.emplace_back(block_layout{block.size(), {}}).hashes;
    for (size_t offset = 0; offset < block.size(); offset += chunk_size) {
      auto chunk = block.substr(offset, chunk_size);
      std::string_view hash = hashes.emplace_back(hash_of(chunk));
      auto is_there = verified_chunks_.emplace(hash).second
                        ? select.run(hash) && select.bytes(0) == chunk
                        : exists.run(hash);
      select.reset();
      exists.reset();
      if (!is_there)
        insert.run(hash, chunk);
    }
  }
  return result;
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
      statement row{db_, select_rows};
      if (auto number = static_cast<int64_t>(key); !row.run(number, number)) {
        check_list();
        return fail(errc::unknown_name, in_quotes(path_) + " has no " + what);
      }
      auto parts = layout_in(row);
      if (!parts)
        throw database_error{"its list of chunks has the wrong checksum", true};
      statement chunk{db_, "SELECT data FROM chunks WHERE hash = ?"};
      std::vector<std::string> blocks;
      for (const auto& part : *parts) {
        auto& block = blocks.emplace_back();
        for (std::string_view hash : part.hashes) {
          if (!chunk.run(hash) || hash_of(chunk.bytes(0)) != hash)
            throw database_error{"a chunk is missing or has the wrong checksum",
                                 true};
          block += chunk.bytes(0);
        }
      }
      return blocks;
    });
}

caf::error sqlite_store::remove(snapshot_key key) {
  return guarded("remove snapshot " + to_string(key) + " from", [&] {
    transaction all{db_, true};
    check_file();
    check_list();
    statement{db_, "DELETE FROM snapshots WHERE key = ?"}.run(
      static_cast<int64_t>(key));
    remove_unused_chunks();
    all.commit();
    return caf::error{};
  });
}

void sqlite_store::remove_unused_chunks() {
  std::unordered_set<std::string> used;
  statement row{db_, select_rows};
  for (auto found = row.run(int64_t{INT64_MIN}, int64_t{INT64_MAX}); found;
       found = row.next())
    for (const auto& block : layout_in(row).value_or(layout{}))
      used.insert(block.hashes.begin(), block.hashes.end());
  std::vector<std::string> unused;
  statement chunk{db_, "SELECT hash FROM chunks"};
  for (auto found = chunk.run(); found; found = chunk.next())
    if (std::string hash{chunk.bytes(0)}; used.count(hash) == 0)
      unused.push_back(std::move(hash));
  statement erase{db_, "DELETE FROM chunks WHERE hash = ?"};
  for (const auto& hash : unused) {
    erase.run(std::string_view{hash});
    verified_chunks_.erase(hash);
  }
}

} // namespace causal::detail
