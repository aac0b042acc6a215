#include "store/layout.hpp"

#include "base/record_codec.hpp"

// Inlined, it uses the vector instructions that this file is compiled for.
#define XXH_INLINE_ALL
#include <xxhash.h>

namespace causal::detail {

std::string hash_of(std::string_view bytes) {
  XXH128_canonical_t hash;
  XXH128_canonicalFromHash(&hash, XXH3_128bits(bytes.data(), bytes.size()));
  return {std::begin(hash.digest), std::end(hash.digest)};
}

std::string encode_layout(const layout& x) {
  auto out = encode(x.size());
  for (const auto& block : x) {
    encode_to(out, block.size);
    for (const auto& hash : block.hashes)
      encode_to(out, hash);
  }
  return {out.begin(), out.end()};
}

std::optional<layout> decode_layout(std::string_view bytes) {
  byte_reader in{reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()};
  layout result;
  for (auto n = in.length(); n > 0 && in.ok(); --n) {
    auto& block = result.emplace_back();
    decode_next(in, at_most(block.size, INT64_MAX));
    // The number of hashes is not written, since the size implies it.
    while (block.hashes.size() * chunk_size < block.size && in.ok())
      decode_next(
        in, at_most(block.hashes.emplace_back(), sizeof(XXH128_canonical_t)));
  }
  if (!in.done())
    return std::nullopt;
  return result;
}

std::string checksum_of(std::string_view name, int64_t time, int64_t size,
                        std::string_view layout_bytes) {
  auto row = encode(name, time, size, layout_bytes);
  return hash_of({reinterpret_cast<const char*>(row.data()), row.size()});
}

} // namespace causal::detail
