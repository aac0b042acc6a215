#include "causal/store/open_store.hpp"

#include "store/schema.hpp"
#include "store/sqlite_store.hpp"

#include <filesystem>

#include <fcntl.h>
#include <unistd.h>

namespace causal {

namespace detail {

namespace {

using namespace std::literals;

// The layout of SQLite's header.
constexpr auto magic = "SQLite format 3\0"sv;
constexpr size_t header_size = 100;
constexpr size_t version_at = 60;
constexpr size_t application_at = 68;

uint32_t number_at(const std::string& header, size_t offset) {
  uint32_t result = 0;
  for (auto byte : header.substr(offset, sizeof result))
    result = result << 8U | static_cast<uint8_t>(byte);
  return result;
}

constexpr auto not_sqlite
  = "is not a snapshot store, nor any SQLite file; name another file";

/// Says why the file is not to be touched, or returns an empty string.
std::string header_problem(const std::string& header) {
  if (header.size() < header_size
      || header.compare(0, magic.size(), magic) != 0)
    return not_sqlite;
  if (number_at(header, application_at) != store_application_id)
    return "is not a snapshot store, but another program's SQLite file; name "
           "another file";
  return version_problem(number_at(header, version_at));
}

/// Says why SQLite could not write, or returns an empty string.
std::string write_problem(const database& db) {
  if (db.is_read_only())
    return "it is read-only";
  auto folder = std::filesystem::path{db.path()}.parent_path();
  if (faccessat(AT_FDCWD, folder.c_str(), W_OK, AT_EACCESS) != 0)
    return "its folder, where the journal goes, is read-only";
  return {};
}

/// Goes by the size, since damage can make a file seem to have no tables.
/// @pre A transaction is open.
bool is_empty(database& db) {
  // The first read takes the lock, and undoes what a killed writer has begun.
  statement{db, "SELECT 1 FROM sqlite_master"}.run();
  return db.peek(1).empty();
}

void make_store(database& db) {
  db.execute("PRAGMA page_size = 16384");
  transaction all{db, true};
  if (!is_empty(db))
    return;
  make_tables(db);
  all.commit();
}

caf::expected<std::shared_ptr<snapshot_store>> open(const std::string& path,
                                                    bool writes) {
  // SQLite gives some relative names, such as ":memory:", a special meaning.
  std::error_code ignored;
  auto file = std::filesystem::absolute(path, ignored);
  if (auto type = status(file, ignored).type();
      file.empty() || (type > std::filesystem::file_type::regular))
    return fail(errc::wrong_format,
                in_quotes(path) + " is not a file; name one for the store");
  // SQLite takes a file of one byte for empty, and would overwrite it.
  if (file_size(file, ignored) == 1)
    return fail(errc::wrong_format, in_quotes(path) + ' ' + not_sqlite);
  database db{file, writes};
  auto header = db.peek(header_size);
  if (auto problem = header_problem(header);
      !header.empty() && !problem.empty())
    return fail(errc::wrong_format, in_quotes(path) + ' ' + problem);
  // With a rollback journal, new pages are written once, and the store is one
  // file whenever nobody writes.
  db.execute("PRAGMA synchronous = EXTRA; PRAGMA secure_delete = OFF;"
             "PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON");
  if (!writes)
    db.execute("PRAGMA query_only = ON");
  auto is_new = [&db] {
    transaction all{db, false};
    return is_empty(db);
  }();
  if (auto problem = writes ? write_problem(db) : ""; !problem.empty())
    return fail(errc::unusable_file,
                "cannot open " + in_quotes(path) + " for writing: " + problem
                  + "; make it writable, or use store_access::read_only");
  if (is_new) {
    if (!writes)
      return fail(errc::wrong_format,
                  in_quotes(path) + " is empty, and not a snapshot store");
    make_store(db);
  }
  {
    transaction all{db, false};
    check_tables(db);
  }
  return std::shared_ptr<snapshot_store>{
    std::make_shared<sqlite_store>(std::move(db), path)};
}

} // namespace

} // namespace detail

caf::expected<std::shared_ptr<snapshot_store>>
open_store(const std::string& path, store_access access) {
  try {
    return detail::open(path, access == store_access::read_write);
  } catch (const detail::database_error& x) {
    return detail::store_failure(x, "cannot open " + detail::in_quotes(path));
  }
}

} // namespace causal
