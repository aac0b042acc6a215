#pragma once

// Text for people.

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

namespace causal::cli::trace {

std::string concat(std::initializer_list<std::string_view> parts);

/// Such as "1,235".
std::string grouped(uint64_t x);

/// Such as "1 event" or "1,235 events".
std::string counted(uint64_t count, std::string_view noun);

/// Spells out whatever could act on a terminal, end a line, turn the direction
/// of writing or spoil XML. The result is UTF-8.
std::string printable(std::string_view text);

/// Printable, and shortened if it is long.
std::string in_quotes(std::string_view text);

/// Printable, and safe between tags or in an attribute.
std::string as_markup(std::string_view text);

bool starts_with(std::string_view text, std::string_view prefix) noexcept;

bool contains(std::string_view text, std::string_view part) noexcept;

} // namespace causal::cli::trace
