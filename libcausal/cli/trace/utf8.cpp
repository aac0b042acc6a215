#include "trace/utf8.hpp"

#include <algorithm>

namespace causal::cli::trace {

void append(std::string& text, char32_t x) {
  unsigned size = 4;
  while (x < detail::least_code_point[size])
    --size;
  auto marker = size == 1 ? 0 : 0xFF00U >> size;
  text += static_cast<char>(marker | x >> 6 * (size - 1));
  while (--size > 0)
    text += static_cast<char>(0x80U | (x >> 6 * (size - 1) & 0x3FU));
}

size_t width_of(std::string_view text) noexcept {
  return text.size()
         - static_cast<size_t>(std::count_if(text.begin(), text.end(),
                                             detail::continues_character));
}

std::string shortened(std::string_view text, size_t width) {
  size_t seen = 0;
  size_t last_start = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (detail::continues_character(text[i]))
      continue;
    if (++seen > width)
      return std::string{text.substr(0, last_start)} + "…";
    last_start = i;
  }
  return std::string{text};
}

} // namespace causal::cli::trace
