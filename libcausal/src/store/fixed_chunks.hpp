// The snapshots that format version 1 has written. Their blocks are cut every
// 256 KiB, and each chunk is a row of the table `chunks`, under its hash. They
// stay that way until they are removed, and nothing new is stored like them.
//
// These functions throw `database_error`.

#pragma once

#include "store/database.hpp"

#include <unordered_set>
#include <vector>

namespace causal::detail {

std::vector<std::string> read_fixed_chunks(database& db,
                                           std::string_view layout_bytes);

/// Finds the chunks that no snapshot has any more.
class fixed_chunk_sweep {
public:
  void keep_chunks_of(std::string_view layout_bytes);

  void remove_others(database& db) const;

private:
  std::unordered_set<std::string> used_;
};

} // namespace causal::detail
