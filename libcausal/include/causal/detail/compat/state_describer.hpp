#pragma once

// `describe_state` records what the bytes of a stored state mean.
// `restore_state` refuses to load them if their meaning has changed.

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "causal/detail/compat/v1/state_describer.hpp"
#else
#  include "causal/detail/compat/v0/state_describer.hpp"
#endif

namespace causal::detail {

/// For the other types, the name alone says what the bytes mean.
template <class T>
inline constexpr bool needs_description
  = !std::is_arithmetic_v<T> && !std::is_same_v<T, std::string>;

/// Applies `find_type_change` (see type_description.hpp) to a state.
std::string find_state_change(const saved_state& in, std::string failure,
                              const std::function<std::string()>& describe,
                              const type_walk& read_again);

/// Reads a state that another program may have written. Returns why `x` cannot
/// be loaded or would mean something else, or an empty string.
template <class T>
std::string restore_state(const saved_state& in, T& x) {
  if constexpr (needs_description<T>)
    return find_state_change(
      in, read_state(in, x), [&x] { return describe_state(x); },
      reading_walk(in, x));
  else
    return read_state(in, x);
}

} // namespace causal::detail
