#pragma once

// Conversions for an enum that counts from zero, with a name for each value.

#include <array>
#include <string>
#include <string_view>

namespace causal::detail {

/// A value without a name is rendered as its number.
template <class Enum, size_t Size>
std::string enum_to_string(const std::array<const char*, Size>& names, Enum x) {
  auto index = static_cast<size_t>(x);
  return index < Size ? names[index] : std::to_string(index);
}

/// Leaves `x` as it is unless `text` is one of the names.
template <class Enum, size_t Size>
bool enum_from_string(const std::array<const char*, Size>& names,
                      std::string_view text, Enum& x) {
  for (size_t index = 0; index < Size; ++index) {
    if (text == names[index]) {
      x = static_cast<Enum>(index);
      return true;
    }
  }
  return false;
}

} // namespace causal::detail
