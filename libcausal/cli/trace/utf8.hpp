#pragma once

#include <string>
#include <string_view>

namespace causal::cli::trace {

struct code_point {
  char32_t value = 0;
  /// Zero if the bytes are not UTF-8.
  size_t size = 0;
};

/// @pre `text` is not empty.
code_point first_of(std::string_view text) noexcept;

void append(std::string& text, char32_t x);

/// Counts code points.
size_t width_of(std::string_view text) noexcept;

/// Cuts `text` to `width` code points, of which the last is then an ellipsis.
std::string shortened(std::string_view text, size_t width);

} // namespace causal::cli::trace
