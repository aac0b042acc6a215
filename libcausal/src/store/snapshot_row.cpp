#include "store/snapshot_row.hpp"

#include "base/record_codec.hpp"
#include "store/layout.hpp"
#include "store/schema.hpp"

namespace causal::detail {

namespace {

std::string row_query(uint32_t version) {
  return std::string{"SELECT key, name, time, size, checksum, layout "
                     "FROM snapshots "}
         + (version == 1 ? "" : "LEFT JOIN layouts USING (key) ")
         + "WHERE key BETWEEN ? AND ? ORDER BY key DESC";
}

content_hash checksum_of(std::string_view name, int64_t time, int64_t size,
                         std::string_view layout_bytes) {
  return content_hash::of(as_view(encode(name, time, size, layout_bytes)));
}

} // namespace

snapshot_row::snapshot_row(database& db)
  : db_(&db), row_(db, row_query(version_of(db)).c_str()) {}

bool snapshot_row::find(snapshot_key key) {
  return row_.run(static_cast<int64_t>(key), static_cast<int64_t>(key));
}

bool snapshot_row::find_newest() {
  db_->check_integrity("layouts");
  return row_.run(int64_t{INT64_MIN}, int64_t{INT64_MAX});
}

snapshot_key snapshot_row::key() const {
  return snapshot_key{static_cast<uint64_t>(row_.number(0))};
}

uint64_t snapshot_row::size() const {
  return static_cast<uint64_t>(row_.number(3));
}

std::optional<std::string_view> snapshot_row::layout_bytes() const {
  auto bytes = row_.bytes(5);
  auto checksum
    = checksum_of(row_.bytes(1), row_.number(2), row_.number(3), bytes);
  return row_.bytes(4) == checksum.view() ? std::optional{bytes} : std::nullopt;
}

snapshot_key snapshot_row::insert(database& db, const std::string& name,
                                  uint64_t size,
                                  std::string_view layout_bytes) {
  int64_t time = caf::make_timestamp().time_since_epoch().count();
  auto total = static_cast<int64_t>(size);
  auto checksum = checksum_of(name, time, total, layout_bytes);
  statement{db, "INSERT INTO snapshots (name, time, size, checksum) "
                "VALUES (?, ?, ?, ?)"}
    .run(name, time, total, checksum.view());
  auto key = db.last_inserted_row();
  // Damage to a key can leave a layout that belongs to no snapshot.
  statement{db, "INSERT OR REPLACE INTO layouts VALUES (?, ?)"}.run(
    key, layout_bytes);
  return snapshot_key{static_cast<uint64_t>(key)};
}

void snapshot_row::erase(database& db, snapshot_key key) {
  for (const auto* sql : {"DELETE FROM snapshots WHERE key = ?",
                          "DELETE FROM layouts WHERE key = ?"})
    statement{db, sql}.run(static_cast<int64_t>(key));
}

} // namespace causal::detail
