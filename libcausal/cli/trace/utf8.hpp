#pragma once

#include "base/characters.hpp"

#include <string>
#include <string_view>

namespace causal::cli::trace {

using detail::first_of;

void append(std::string& text, char32_t x);

/// Counts code points.
size_t width_of(std::string_view text) noexcept;

/// Cuts `text` to `width` code points, of which the last is then an ellipsis.
std::string shortened(std::string_view text, size_t width);

} // namespace causal::cli::trace
