#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace causal::detail {

using byte_buffer = std::vector<uint8_t>;

/// Appends seven bits a byte, lowest first. A set top bit means "more".
void write_varint(byte_buffer& out, uint64_t x);

/// Reads from untrusted bytes. After the first failure it yields only zeros,
/// so a caller may check `ok()` once, at the end.
class byte_reader {
public:
  explicit byte_reader(const byte_buffer& in) noexcept
    : next_(in.data()), end_(in.data() + in.size()) {}

  /// Fails on a truncated number, and on one above `limit`.
  uint64_t varint(uint64_t limit = UINT64_MAX) noexcept;

  bool ok() const noexcept { return ok_; }

  size_t remaining() const noexcept {
    return static_cast<size_t>(end_ - next_);
  }

private:
  const uint8_t* next_;
  const uint8_t* end_;
  bool ok_ = true;
};

} // namespace causal::detail
