// On x86-64, this file is compiled for AVX2. So it must not use an inline
// function that other files use too.

#include "store/xxh3.hpp"

namespace causal::detail {

XXH128_hash_t xxh3_with_avx2(const char* bytes, size_t size) noexcept {
  return XXH3_128bits(bytes, size);
}

} // namespace causal::detail
