#pragma once

#include "causal/detail/base/byte_buffer.hpp"

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>

namespace causal::detail {

/// Appends seven bits a byte, lowest first. A set top bit means "more".
void write_varint(byte_buffer& out, uint64_t x);

/// Appends the size, and then the bytes.
void write_text(byte_buffer& out, std::string_view x);

void write_bytes(byte_buffer& out, const byte_buffer& x);

/// Appends unsigned numbers, flags and enums as varints, and strings as text.
template <class... Ts>
void write_fields(byte_buffer& out, const Ts&... xs) {
  auto write = [&out](const auto& x) {
    if constexpr (std::is_convertible_v<decltype(x), std::string_view>)
      write_text(out, x);
    else
      write_varint(out, static_cast<uint64_t>(x));
  };
  (write(xs), ...);
}

template <class... Ts>
byte_buffer to_bytes(const Ts&... xs) {
  byte_buffer result;
  write_fields(result, xs...);
  return result;
}

/// Maps signed to unsigned numbers so that small ones make short varints.
constexpr uint64_t zigzag(int64_t x) noexcept {
  auto doubled = static_cast<uint64_t>(x) << 1U;
  return x < 0 ? ~doubled : doubled;
}

constexpr int64_t unzigzag(uint64_t x) noexcept {
  return static_cast<int64_t>((x & 1U) != 0 ? ~(x >> 1U) : x >> 1U);
}

/// Encodes the step from one number to another. It wraps around, so that none
/// overflows.
constexpr uint64_t difference(uint64_t from, uint64_t to) noexcept {
  return zigzag(static_cast<int64_t>(to - from));
}

constexpr uint64_t add_difference(uint64_t from, uint64_t step) noexcept {
  return from + static_cast<uint64_t>(unzigzag(step));
}

/// Reads from untrusted bytes. After the first failure it yields only zeros,
/// so a caller may check `ok()` once, at the end.
class byte_reader {
public:
  byte_reader(const uint8_t* first, size_t size) noexcept
    : next_(first), end_(first + size) {}

  explicit byte_reader(const byte_buffer& in) noexcept
    : byte_reader(in.data(), in.size()) {}

  /// Fails on a truncated number, and on one above `limit`.
  uint64_t varint(uint64_t limit = UINT64_MAX) noexcept;

  bool flag() noexcept { return varint(1) == 1; }

  /// Fails on a value above `last`.
  template <class Enum>
  Enum up_to(Enum last) noexcept {
    return static_cast<Enum>(varint(static_cast<uint64_t>(last)));
  }

  /// Reads the length of a list whose elements take at least a byte each.
  size_t length() noexcept { return varint(remaining()); }

  /// Fails on a text of more than `limit` bytes.
  std::string_view view(size_t limit = SIZE_MAX) noexcept;

  std::string text(size_t limit = SIZE_MAX) { return std::string{view(limit)}; }

  byte_buffer bytes();

  void fail() noexcept {
    ok_ = false;
    next_ = end_;
  }

  bool ok() const noexcept { return ok_; }

  /// Tells whether all has been read, without a failure.
  bool done() const noexcept { return ok_ && next_ == end_; }

  const uint8_t* position() const noexcept { return next_; }

  size_t remaining() const noexcept {
    return static_cast<size_t>(end_ - next_);
  }

private:
  const uint8_t* next_;
  const uint8_t* end_;
  bool ok_ = true;
};

} // namespace causal::detail
