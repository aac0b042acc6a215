// Content-defined chunking. Where a block is cut depends only on the bytes just
// before that place. So after an insertion, the later cuts move along with the
// bytes, and the chunks between them are the same as before.
//
// No reader depends on where the cuts are. If they change, a store only writes
// each large block once more.

#pragma once

#include <cstddef>
#include <string_view>

namespace causal::detail {

/// Only the last chunk of a block can be smaller. The search for a cut skips
/// this much, which spares it two thirds of the bytes.
constexpr size_t min_chunk_size = size_t{64} << 10U;

/// Small enough to stay in the cache between hashing and writing.
constexpr size_t max_chunk_size = size_t{256} << 10U;

/// Returns the start of `bytes`, up to the first cut. That is 96 KiB on
/// average.
std::string_view first_chunk(std::string_view bytes) noexcept;

} // namespace causal::detail
