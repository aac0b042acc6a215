// The tables of each format version. These functions are called within a
// transaction, and throw `database_error`.

#pragma once

#include "store/database.hpp"

namespace causal::detail {

/// The format version that is written. All earlier ones are read.
constexpr uint32_t store_version = 2;

/// "CSNP".
constexpr uint32_t store_application_id = 0x4353'4E50;

/// Says why a file of that version cannot be used, or returns an empty string.
std::string version_problem(int64_t version);

/// Another process may raise it at any time, so each transaction has to ask.
uint32_t version_of(database& db);

void make_tables(database& db);

/// Throws unless the file has the tables of its version.
void check_tables(database& db);

/// Brings the file to `store_version`. It moves only the layouts, so it needs
/// little time and room. As part of the first write, it is undone with that.
void migrate(database& db);

} // namespace causal::detail
