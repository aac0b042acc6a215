#include "store/database.hpp"

#include <sqlite3.h>

#include <algorithm>
#include <system_error>

namespace causal::detail {

namespace {

constexpr int lock_wait_milliseconds = 30'000;

constexpr int first_version_with_table_check = 3'033'000;

} // namespace

database_error broken_structure(const std::string& flaw) {
  return {"its structure is broken (" + flaw
            + "); go back to a copy of the file",
          true};
}

database_error damaged_layout() {
  return {"its list of chunks has the wrong checksum or is malformed", true};
}

database_error damaged_chunk() {
  return {"a chunk is missing or has the wrong checksum", true};
}

database::database(const std::string& path, bool may_create)
  : handle_(nullptr, sqlite3_close) {
  // Even a reader may have to roll back what a killed writer has left.
  sqlite3* opened = nullptr;
  auto result = sqlite3_open_v2(
    path.c_str(), &opened,
    SQLITE_OPEN_READWRITE | (may_create ? SQLITE_OPEN_CREATE : 0), nullptr);
  handle_.reset(opened);
  check(result);
  sqlite3_busy_timeout(opened, lock_wait_milliseconds);
}

std::string database::peek(size_t size) const {
  // Closing a descriptor of our own would drop this process's locks on the
  // file.
  sqlite3_file* file = nullptr;
  sqlite3_int64 length = 0;
  check(
    sqlite3_file_control(handle(), "main", SQLITE_FCNTL_FILE_POINTER, &file));
  check(file->pMethods->xFileSize(file, &length));
  std::string bytes(std::min(size, static_cast<size_t>(length)), '\0');
  if (!bytes.empty())
    check(file->pMethods->xRead(file, bytes.data(),
                                static_cast<int>(bytes.size()), 0));
  return bytes;
}

bool database::is_read_only() const noexcept {
  return sqlite3_db_readonly(handle(), "main") == 1;
}

std::string database::path() const {
  return sqlite3_db_filename(handle(), "main");
}

int64_t database::last_inserted_row() const noexcept {
  return sqlite3_last_insert_rowid(handle());
}

void database::check_integrity() {
  run_check("PRAGMA integrity_check(1)");
}

void database::check_integrity(const std::string& table) {
  if (sqlite3_libversion_number() >= first_version_with_table_check)
    run_check("PRAGMA integrity_check(" + table + ')');
}

void database::run_check(const std::string& pragma) {
  statement check{*this, pragma.c_str()};
  auto report = check.run() ? check.bytes(0) : "no result";
  if (report == "ok")
    return;
  // A heading that names the database comes before the list of flaws.
  if (report.substr(0, 3) == "***")
    report.remove_prefix(report.find('\n') + 1);
  throw broken_structure(std::string{report.substr(0, report.find('\n'))});
}

void database::execute(const std::string& sql) {
  check(sqlite3_exec(handle(), sql.c_str(), nullptr, nullptr, nullptr));
}

int64_t database::number_from(const char* sql) {
  statement row{*this, sql};
  return row.run() ? row.number(0) : 0;
}

int database::check(int result) const {
  if (result == SQLITE_OK || result == SQLITE_ROW || result == SQLITE_DONE)
    return result;
  std::string reason = sqlite3_errcode(handle()) == result
                         ? sqlite3_errmsg(handle())
                         : sqlite3_errstr(result);
  if (auto cause = sqlite3_system_errno(handle());
      cause != 0 && (result == SQLITE_IOERR || result == SQLITE_CANTOPEN))
    reason += ": " + std::generic_category().message(cause);
  throw database_error{reason,
                       result == SQLITE_CORRUPT || result == SQLITE_NOTADB};
}

statement::statement(database& db, const char* sql)
  : db_(&db), handle_(nullptr, sqlite3_finalize) {
  sqlite3_stmt* prepared = nullptr;
  db.check(sqlite3_prepare_v2(db.handle(), sql, -1, &prepared, nullptr));
  handle_.reset(prepared);
}

bool statement::next() {
  return db_->check(sqlite3_step(handle_.get())) == SQLITE_ROW;
}

void statement::reset() noexcept {
  sqlite3_reset(handle_.get());
}

int64_t statement::number(int column) const {
  return sqlite3_column_int64(handle_.get(), column);
}

std::string_view statement::bytes(int column) const {
  const auto* first = sqlite3_column_blob(handle_.get(), column);
  auto size = sqlite3_column_bytes(handle_.get(), column);
  return {static_cast<const char*>(first), static_cast<size_t>(size)};
}

void statement::bind(int index, int64_t x) {
  db_->check(sqlite3_bind_int64(handle_.get(), index, x));
}

void statement::bind(int index, const std::string& x) {
  db_->check(sqlite3_bind_text64(handle_.get(), index, x.data(), x.size(),
                                 SQLITE_STATIC, SQLITE_UTF8));
}

void statement::bind(int index, std::string_view x) {
  db_->check(sqlite3_bind_blob64(handle_.get(), index, x.data(), x.size(),
                                 SQLITE_STATIC));
}

transaction::transaction(database& db, bool writes) : db_(&db) {
  db.execute(writes ? "BEGIN IMMEDIATE" : "BEGIN");
}

transaction::~transaction() {
  if (sqlite3_get_autocommit(db_->handle()) == 0)
    sqlite3_exec(db_->handle(), "ROLLBACK", nullptr, nullptr, nullptr);
}

} // namespace causal::detail
