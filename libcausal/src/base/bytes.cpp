#include "base/bytes.hpp"

namespace causal::detail {

void write_varint(byte_buffer& out, uint64_t x) {
  for (; x > 0x7F; x >>= 7U)
    out.push_back(static_cast<uint8_t>(x | 0x80U));
  out.push_back(static_cast<uint8_t>(x));
}

void write_text(byte_buffer& out, std::string_view x) {
  write_varint(out, x.size());
  out.insert(out.end(), x.begin(), x.end());
}

void write_bytes(byte_buffer& out, const byte_buffer& x) {
  write_varint(out, x.size());
  out.insert(out.end(), x.begin(), x.end());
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
  fail();
  return 0;
}

std::string_view byte_reader::view(size_t limit) noexcept {
  auto size = varint(limit);
  if (size > remaining()) {
    fail();
    return {};
  }
  next_ += size;
  return {reinterpret_cast<const char*>(next_ - size), size};
}

byte_buffer byte_reader::bytes() {
  auto size = view().size();
  return {next_ - size, next_};
}

} // namespace causal::detail
