#include "clock/bulk_max.hpp"

#include <algorithm>
#include <cstring>

namespace causal::detail {

namespace {

template <class Count>
row_leads portable_max(Count* out, const Count* x, const Count* y) {
  Count x_leads = 0;
  Count y_leads = 0;
  for (size_t i = 0; i < row_size; ++i) {
    auto larger = std::max(x[i], y[i]);
    x_leads |= larger ^ y[i];
    y_leads |= larger ^ x[i];
    out[i] = larger;
  }
  return {x_leads != 0, y_leads != 0};
}

#ifdef __x86_64__

/// Is compiled for the instruction set of the function that it is inlined into.
template <size_t Bytes, class Count>
[[gnu::always_inline]] inline row_leads vector_max(Count* out, const Count* x,
                                                   const Count* y) {
  using lanes [[gnu::vector_size(Bytes)]] = Count;
  constexpr auto step = Bytes / sizeof(Count);
  lanes x_leads{};
  lanes y_leads{};
  for (size_t i = 0; i < row_size; i += step) {
    lanes xs;
    lanes ys;
    std::memcpy(&xs, x + i, Bytes);
    std::memcpy(&ys, y + i, Bytes);
    lanes larger = xs > ys ? xs : ys;
    x_leads |= larger ^ ys;
    y_leads |= larger ^ xs;
    std::memcpy(out + i, &larger, Bytes);
  }
  Count x_bits = 0;
  Count y_bits = 0;
  for (size_t i = 0; i < step; ++i) {
    x_bits |= x_leads[i];
    y_bits |= y_leads[i];
  }
  return {x_bits != 0, y_bits != 0};
}

template <class Count>
[[gnu::target("avx2")]] row_leads avx2_max(Count* out, const Count* x,
                                           const Count* y) {
  return vector_max<32>(out, x, y);
}

template <class Count>
[[gnu::target("avx512f")]] row_leads avx512_max(Count* out, const Count* x,
                                                const Count* y) {
  return vector_max<64>(out, x, y);
}

#endif

} // namespace

std::vector<max_kernels> usable_kernels() {
  std::vector<max_kernels> result{{"portable", portable_max, portable_max}};
#ifdef __x86_64__
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx2"))
    result.push_back({"AVX2", avx2_max, avx2_max});
  // Processors older than VBMI2 lower their clock rate for AVX-512.
  if (__builtin_cpu_supports("avx512f")
      && __builtin_cpu_supports("avx512vbmi2"))
    result.push_back({"AVX-512", avx512_max, avx512_max});
#endif
  return result;
}

const max_kernels& fastest_kernels() {
  static const auto chosen = usable_kernels().back();
  return chosen;
}

} // namespace causal::detail
