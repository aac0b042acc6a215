#include "store/schema.hpp"

#include <vector>

namespace causal::detail {

namespace {

/// Has no layouts, since it is checked at each use.
constexpr auto snapshots_table = R"(CREATE TABLE snapshots (
      key INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL,
      time INTEGER NOT NULL, size INTEGER NOT NULL, checksum BLOB NOT NULL))";

constexpr auto chunks_table
  = "CREATE TABLE chunks (hash BLOB NOT NULL UNIQUE, data BLOB NOT NULL)";

/// A directory comes before its data, so that it can be read alone.
constexpr auto tables_since_version_2 = R"(
    CREATE TABLE layouts (key INTEGER PRIMARY KEY, layout BLOB NOT NULL);
    CREATE TABLE packs (
      id INTEGER PRIMARY KEY, directory BLOB NOT NULL, data BLOB NOT NULL))";

void set_version(database& db) {
  db.execute("PRAGMA user_version = " + std::to_string(store_version));
}

void check_table(database& db, const std::string& table,
                 const std::vector<std::string>& expected) {
  statement column{db, ("PRAGMA table_info(" + table + ')').c_str()};
  std::vector<std::string> found;
  for (auto has_row = column.run(); has_row; has_row = column.next())
    found.emplace_back(column.bytes(1));
  if (found != expected)
    throw broken_structure("the table " + table + " is missing or changed");
}

} // namespace

std::string version_problem(int64_t version) {
  if (version >= 1 && version <= store_version)
    return {};
  return "has format version " + std::to_string(version)
         + ", and this libcausal reads up to version "
         + std::to_string(store_version) + "; use a newer one";
}

uint32_t version_of(database& db) {
  auto version = db.number_from("PRAGMA user_version");
  if (auto problem = version_problem(version); !problem.empty())
    throw database_error{"it now " + problem, false};
  return static_cast<uint32_t>(version);
}

void make_tables(database& db) {
  db.execute("PRAGMA application_id = " + std::to_string(store_application_id));
  set_version(db);
  for (const auto* sql :
       {snapshots_table, chunks_table, tables_since_version_2})
    db.execute(sql);
}

void check_tables(database& db) {
  if (version_of(db) == 1) {
    check_table(db, "snapshots",
                {"key", "name", "time", "size", "checksum", "layout"});
  } else {
    check_table(db, "snapshots", {"key", "name", "time", "size", "checksum"});
    check_table(db, "layouts", {"key", "layout"});
    check_table(db, "packs", {"id", "directory", "data"});
  }
  check_table(db, "chunks", {"hash", "data"});
  check_table(db, "sqlite_sequence", {"name", "seq"});
}

void migrate(database& db) {
  if (version_of(db) == store_version)
    return;
  // The rows keep their checksums, so one that is damaged stays so. And a
  // program for version 1 that has the file open now fails to add or remove,
  // since it misses a column.
  db.execute("ALTER TABLE snapshots RENAME TO old_snapshots");
  db.execute(snapshots_table);
  db.execute(tables_since_version_2);
  db.execute(R"(
    INSERT INTO snapshots
      SELECT key, name, time, size, checksum FROM old_snapshots;
    INSERT INTO layouts SELECT key, layout FROM old_snapshots;
    DELETE FROM sqlite_sequence WHERE name = 'snapshots';
    UPDATE sqlite_sequence SET name = 'snapshots' WHERE name = 'old_snapshots';
    DROP TABLE old_snapshots)");
  set_version(db);
}

} // namespace causal::detail
