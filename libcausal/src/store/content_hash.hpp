#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace causal::detail {

/// The 16 bytes of XXH3-128, the highest first. It is both the name of a chunk
/// and its checksum.
struct content_hash {
  static content_hash of(std::string_view bytes) noexcept;

  std::string_view view() const noexcept {
    return {bytes.data(), bytes.size()};
  }

  friend bool operator==(const content_hash& x,
                         const content_hash& y) noexcept {
    return std::memcmp(x.bytes.data(), y.bytes.data(), sizeof x.bytes) == 0;
  }

  friend bool operator!=(const content_hash& x,
                         const content_hash& y) noexcept {
    return !(x == y);
  }

  std::array<char, 16> bytes{};
};

} // namespace causal::detail
