#include "clock/bulk_max.hpp"

#include <algorithm>
#include <array>
#include <cstring>

namespace causal::detail {

namespace {

template <class Count>
row_leads portable_max(Count* out, const Count* x, const Count* y) {
  Count x_leads = 0;
  Count y_leads = 0;
  for (size_t i = 0; i < row_size; ++i) {
    auto larger = std::max(x[i], y[i]);
    x_leads |= static_cast<Count>(larger ^ y[i]);
    y_leads |= static_cast<Count>(larger ^ x[i]);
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
  using words = std::array<uint64_t, Bytes / sizeof(uint64_t)>;
  words x_words;
  words y_words;
  std::memcpy(&x_words, &x_leads, Bytes);
  std::memcpy(&y_words, &y_leads, Bytes);
  uint64_t x_bits = 0;
  uint64_t y_bits = 0;
  for (size_t i = 0; i < Bytes / sizeof(uint64_t); ++i) {
    x_bits |= x_words[i];
    y_bits |= y_words[i];
  }
  return {x_bits != 0, y_bits != 0};
}

template <class Count>
[[gnu::target("avx2")]] row_leads avx2_max(Count* out, const Count* x,
                                           const Count* y) {
  return vector_max<32>(out, x, y);
}

template <class Count>
[[gnu::target("avx512f,avx512bw")]] row_leads
avx512_max(Count* out, const Count* x, const Count* y) {
  return vector_max<64>(out, x, y);
}

#endif

} // namespace

std::vector<max_kernels> usable_kernels() {
  std::vector<max_kernels> result{
    {"portable",
     {portable_max<uint8_t>, portable_max<uint16_t>, portable_max<uint32_t>,
      portable_max<uint64_t>}}};
#ifdef __x86_64__
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx2"))
    result.push_back({"AVX2",
                      {avx2_max<uint8_t>, avx2_max<uint16_t>,
                       avx2_max<uint32_t>, avx2_max<uint64_t>}});
  // Processors older than VBMI2 lower their clock rate for AVX-512.
  if (__builtin_cpu_supports("avx512bw")
      && __builtin_cpu_supports("avx512vbmi2"))
    result.push_back({"AVX-512",
                      {avx512_max<uint8_t>, avx512_max<uint16_t>,
                       avx512_max<uint32_t>, avx512_max<uint64_t>}});
#endif
  return result;
}

const max_kernels& fastest_kernels() {
  static const auto chosen = usable_kernels().back();
  return chosen;
}

} // namespace causal::detail
