#pragma once

// Text for people.

#include "base/characters.hpp"
#include "base/words.hpp"

#include <initializer_list>
#include <string>
#include <string_view>

namespace causal::cli::trace {

using detail::counted;
using detail::grouped;
using detail::printable;

std::string concat(std::initializer_list<std::string_view> parts);

/// Printable, and shortened if it is long.
std::string in_quotes(std::string_view text);

/// Printable, and safe between tags or in an attribute.
std::string as_markup(std::string_view text);

bool starts_with(std::string_view text, std::string_view prefix) noexcept;

bool contains(std::string_view text, std::string_view part) noexcept;

} // namespace causal::cli::trace
