#pragma once

// Reads and escapes text that may not be UTF-8.

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <string_view>

namespace causal::detail {

struct code_point {
  char32_t value = 0;
  /// Zero if the bytes are not UTF-8.
  size_t size = 0;
};

/// The least value that needs each number of bytes.
inline constexpr std::array<char32_t, 5> least_code_point{0, 0, 0x80, 0x800,
                                                          0x10000};

constexpr bool continues_character(char c) noexcept {
  return (static_cast<uint8_t>(c) & 0xC0U) == 0x80U;
}

/// Decodes the first character.
/// @pre `text` is not empty.
inline code_point first_of(std::string_view text) noexcept {
  char32_t lead = static_cast<uint8_t>(text.front());
  if (lead < 0x80)
    return {lead, 1};
  size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC0 || lead > 0xF4 || text.size() < size)
    return {};
  char32_t value = lead & (0x7FU >> size);
  for (auto c : text.substr(1, size - 1)) {
    if (!continues_character(c))
      return {};
    value = value << 6U | (static_cast<uint8_t>(c) & 0x3FU);
  }
  auto is_surrogate = value >= 0xD800 && value <= 0xDFFF;
  if (value < least_code_point[size] || value > 0x10FFFF || is_surrogate)
    return {};
  return {value, size};
}

constexpr bool is_control(char32_t x) noexcept {
  return x < 0x20 || (x >= 0x7F && x <= 0x9F) || (x >= 0x2028 && x <= 0x202E)
         || (x >= 0x2066 && x <= 0x2069) || x == 0xFFFE || x == 0xFFFF;
}

inline void append_hex(std::string& out, char32_t x, unsigned digits) {
  while (digits-- > 0)
    out += "0123456789abcdef"[x >> 4 * digits & 0xFU];
}

inline void append_escape(std::string& out, char32_t x) {
  append_hex(out += x > 0xFF ? "\\u" : "\\x", x, x > 0xFF ? 4 : 2);
}

/// Escapes whatever could act on a terminal, end a line, turn the direction
/// of writing or spoil XML. The result is UTF-8.
inline std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    auto [value, size] = first_of(text);
    if (size == 0)
      append_escape(result, static_cast<uint8_t>(text.front()));
    else if (is_control(value))
      append_escape(result, value);
    else
      result += text.substr(0, size);
    text.remove_prefix(std::max<size_t>(size, 1));
  }
  return result;
}

} // namespace causal::detail
