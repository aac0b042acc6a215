#include "trace/utf8.hpp"

#include <algorithm>
#include <array>
#include <cstdint>

namespace causal::cli::trace {

namespace {

/// The least value that needs each number of bytes.
constexpr std::array<char32_t, 5> least{0, 0, 0x80, 0x800, 0x10000};

bool continues(char c) noexcept {
  return (static_cast<uint8_t>(c) & 0xC0U) == 0x80U;
}

} // namespace

code_point first_of(std::string_view text) noexcept {
  char32_t lead = static_cast<uint8_t>(text.front());
  if (lead < 0x80)
    return {lead, 1};
  size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC0 || lead > 0xF4 || text.size() < size)
    return {};
  char32_t value = lead & (0x7FU >> size);
  for (auto c : text.substr(1, size - 1)) {
    if (!continues(c))
      return {};
    value = value << 6U | (static_cast<uint8_t>(c) & 0x3FU);
  }
  auto is_surrogate = value >= 0xD800 && value <= 0xDFFF;
  if (value < least[size] || value > 0x10FFFF || is_surrogate)
    return {};
  return {value, size};
}

void append(std::string& text, char32_t x) {
  unsigned size = 4;
  while (x < least[size])
    --size;
  auto marker = size == 1 ? 0 : 0xFF00U >> size;
  text += static_cast<char>(marker | x >> 6 * (size - 1));
  while (--size > 0)
    text += static_cast<char>(0x80U | (x >> 6 * (size - 1) & 0x3FU));
}

size_t width_of(std::string_view text) noexcept {
  return text.size()
         - static_cast<size_t>(
           std::count_if(text.begin(), text.end(), continues));
}

std::string shortened(std::string_view text, size_t width) {
  size_t seen = 0;
  size_t last_start = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (continues(text[i]))
      continue;
    if (++seen > width)
      return std::string{text.substr(0, last_start)} + "…";
    last_start = i;
  }
  return std::string{text};
}

} // namespace causal::cli::trace
