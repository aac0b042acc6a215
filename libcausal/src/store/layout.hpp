#pragma once

// How a snapshot's blocks are cut into chunks, which are stored by their hash.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace causal::detail {

/// Small enough to stay in the cache between hashing and writing, and that
/// little is written again when a large state changes in one place.
constexpr size_t chunk_size = size_t{256} << 10U;

/// The 16 bytes of XXH3-128, the highest first.
std::string hash_of(std::string_view bytes);

struct block_layout {
  uint64_t size = 0;
  std::vector<std::string> hashes;
};

using layout = std::vector<block_layout>;

std::string encode_layout(const layout& x);

std::optional<layout> decode_layout(std::string_view bytes);

/// Covers all of a snapshot's own row.
std::string checksum_of(std::string_view name, int64_t time, int64_t size,
                        std::string_view layout_bytes);

} // namespace causal::detail
