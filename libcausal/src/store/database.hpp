#pragma once

// RAII wrappers for the parts of SQLite's C interface that the store uses.

#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>

struct sqlite3;
struct sqlite3_stmt;

namespace causal::detail {

/// Never reaches the user: the store turns it into a `caf::error`.
struct database_error : std::runtime_error {
  database_error(const std::string& reason, bool damage)
    : std::runtime_error(reason), is_damage(damage) {}

  bool is_damage;
};

/// For damage that may hide rows, or make a write destroy others.
database_error broken_structure(const std::string& flaw);

/// These two concern only the snapshot that is being read.
database_error damaged_layout();

database_error damaged_chunk();

/// A connection. Its functions, like those of `statement` and `transaction`,
/// throw `database_error`.
class database {
public:
  database(const std::string& path, bool may_create);

  /// Returns up to `size` bytes from the start of the file, without SQLite
  /// acting on them.
  std::string peek(size_t size) const;

  /// Tells whether SQLite has had to open the file without the right to write.
  bool is_read_only() const noexcept;

  /// Absolute, and as SQLite has resolved it.
  std::string path() const;

  int64_t last_inserted_row() const noexcept;

  /// Reads the whole file, and throws if its structure is damaged.
  void check_integrity();

  /// The same for one table. Does nothing before SQLite 3.33, which can only
  /// check all.
  void check_integrity(const std::string& table);

  void execute(const std::string& sql);

  /// Returns the first value of a query's first row, or zero without a row.
  int64_t number_from(const char* sql);

  /// Throws for a result that is a failure.
  int check(int result) const;

  sqlite3* handle() const noexcept { return handle_.get(); }

private:
  void run_check(const std::string& pragma);

  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

/// A prepared statement.
class statement {
public:
  statement(database& db, const char* sql);

  /// Runs it from the start. Returns whether there is a row. Numbers are bound
  /// as integers, strings as text, and views as blobs, all without a copy.
  template <class... Ts>
  bool run(const Ts&... values) {
    reset();
    [[maybe_unused]] int index = 0;
    (bind(++index, values), ...);
    return next();
  }

  bool next();

  /// Releases the current row, and with it SQLite's read cursor.
  void reset() noexcept;

  int64_t number(int column) const;

  /// Valid until the next call.
  std::string_view bytes(int column) const;

private:
  void bind(int index, int64_t x);

  void bind(int index, const std::string& x);

  void bind(int index, std::string_view x);

  database* db_;
  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> handle_;
};

/// Rolls back unless it is committed.
class transaction {
public:
  transaction(database& db, bool writes);

  transaction(const transaction&) = delete;

  transaction& operator=(const transaction&) = delete;

  ~transaction();

  void commit() { db_->execute("COMMIT"); }

private:
  database* db_;
};

} // namespace causal::detail
