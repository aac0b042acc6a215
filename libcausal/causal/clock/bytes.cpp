#include "causal/clock/bytes.hpp"

namespace causal::detail {

void write_varint(byte_buffer& out, uint64_t x) {
  for (; x > 0x7F; x >>= 7U)
    out.push_back(static_cast<uint8_t>(x | 0x80U));
  out.push_back(static_cast<uint8_t>(x));
}

uint64_t byte_reader::varint(uint64_t limit) noexcept {
  uint64_t result = 0;
  for (unsigned shift = 0; next_ != end_; shift += 7) {
    uint64_t byte = *next_++;
    if (shift == 63 && byte > 1)
      break;
    result |= (byte & 0x7FU) << shift;
    if (result > limit)
      break;
    if (byte < 0x80)
      return result;
  }
  ok_ = false;
  next_ = end_;
  return 0;
}

} // namespace causal::detail
