// How a snapshot's blocks are made of chunks, and in which packs those are. The
// bytes are described in docs/formats.md.

#pragma once

#include "base/bytes.hpp"
#include "store/content_hash.hpp"

#include <optional>
#include <string>
#include <vector>

namespace causal::detail {

/// A pack is one row of the file, with one large chunk or many small ones. It
/// never changes.
enum class pack_id : int64_t {};

struct pack_entry {
  uint32_t size = 0;
  content_hash hash;
};

/// The chunks of a pack, in the order of their bytes.
using pack_directory = std::vector<pack_entry>;

/// Names a pack, and vouches for it.
struct pack_ref {
  pack_id id{};
  /// The hash of the encoded directory, which has those of the chunks.
  content_hash checksum;
};

/// Chunks that follow each other in a pack and in the snapshot. Each begins a
/// block, unless it `continues` the one before.
struct extent {
  /// The number of one of the layout's packs, from 1. Zero for an empty block.
  uint32_t pack = 0;
  uint32_t first = 0;
  uint32_t count = 1;
  bool continues = false;
};

struct layout {
  std::vector<pack_ref> packs;
  std::vector<extent> extents;
};

inline std::string_view as_view(const byte_buffer& x) noexcept {
  return {reinterpret_cast<const char*>(x.data()), x.size()};
}

inline byte_reader as_reader(std::string_view x) noexcept {
  return {reinterpret_cast<const uint8_t*>(x.data()), x.size()};
}

byte_buffer encode_directory(const pack_directory& x);

std::optional<pack_directory> decode_directory(std::string_view bytes);

byte_buffer encode_layout(const layout& x);

/// Tells a layout of format version 1 from a later one; see `fixed_chunks.hpp`.
bool has_fixed_chunks(std::string_view layout_bytes) noexcept;

std::optional<layout> decode_layout(std::string_view bytes);

/// Decodes only that part of a layout.
std::optional<std::vector<pack_ref>> decode_packs(std::string_view bytes);

} // namespace causal::detail
