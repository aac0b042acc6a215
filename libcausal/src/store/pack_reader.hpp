#pragma once

#include "store/database.hpp"
#include "store/layout.hpp"

namespace causal::detail {

/// Reads packs, and tests their checksums. It is used within one transaction,
/// and throws `database_error`.
class pack_reader {
public:
  explicit pack_reader(database& db);

  bool has_row(pack_id id);

  /// None if the pack is missing, or its directory is damaged.
  std::optional<pack_directory> directory_of(const pack_ref& pack);

  /// Reads all of the pack.
  bool is_sound(const pack_ref& pack);

  /// Reads each pack once, and copies its chunks straight to their places. Only
  /// damage to a chunk that `x` has is an error.
  std::vector<std::string> read_blocks(const layout& x, uint64_t total_size);

private:
  /// Empty if the pack is missing. Valid until the next call.
  std::string_view data_of(pack_id id);

  statement row_;
  statement directory_;
  statement data_;
};

} // namespace causal::detail
