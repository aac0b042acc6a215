#pragma once

// The identifiers of an enum's values, which C++17 tells only by way of the
// signature of a function template.

#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace causal::detail {

/// By value, from zero. Empty where no enumerator has the value.
using enumerator_table = std::vector<std::string>;

/// Yields an empty table unless `signature` lists `count` values, of which at
/// least one has a name.
enumerator_table parse_enumerators(std::string_view signature, size_t count);

template <auto... Values>
const char* signature_with() noexcept {
  return __PRETTY_FUNCTION__;
}

/// Serves an enum with a fixed underlying type, of which any value is valid.
template <class Enum, size_t... Is>
auto signature_of(std::index_sequence<Is...>, int)
  -> decltype(Enum{std::underlying_type_t<Enum>{}}, std::string_view{}) {
  return signature_with<static_cast<Enum>(Is)...>();
}

#if defined(__has_builtin)
#  if __has_builtin(__builtin_bit_cast)
/// For other enums, a cast from beyond their range would be no constant.
template <class Enum, size_t Value>
struct enum_constant {
  static constexpr Enum value = __builtin_bit_cast(
    Enum, static_cast<std::underlying_type_t<Enum>>(Value));
};

template <class Enum, size_t... Is>
std::string_view signature_of(std::index_sequence<Is...>, long) {
  return signature_with<enum_constant<Enum, Is>::value...>();
}
#  endif
#endif

template <class Enum>
std::string_view signature_of(...) {
  return {};
}

/// Covers the values up to 255.
template <class Enum>
const enumerator_table& enumerators_of() {
  using integer = std::underlying_type_t<Enum>;
  constexpr size_t count = std::is_same_v<integer, bool> ? 2
                           : sizeof(integer) == 1 && std::is_signed_v<integer>
                             ? 128
                             : 256;
  static const auto table = parse_enumerators(
    signature_of<Enum>(std::make_index_sequence<count>{}, 0), count);
  return table;
}

} // namespace causal::detail
