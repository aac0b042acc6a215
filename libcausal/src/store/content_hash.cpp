#include "store/content_hash.hpp"

#include "store/xxh3.hpp"

namespace causal::detail {

namespace {

XXH128_hash_t xxh3_of(std::string_view bytes) noexcept {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2"))
    return xxh3_with_avx2(bytes.data(), bytes.size());
#endif
  return XXH3_128bits(bytes.data(), bytes.size());
}

} // namespace

content_hash content_hash::of(std::string_view bytes) noexcept {
  XXH128_canonical_t hash;
  XXH128_canonicalFromHash(&hash, xxh3_of(bytes));
  content_hash result;
  static_assert(sizeof hash.digest == sizeof result.bytes);
  std::memcpy(result.bytes.data(), hash.digest, sizeof hash.digest);
  return result;
}

} // namespace causal::detail
