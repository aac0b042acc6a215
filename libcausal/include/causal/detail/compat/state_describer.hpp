#pragma once

// `describe_state` and `restore_state`: what a stored state means, and a reader
// that refuses to change that.

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "causal/detail/compat/v1/state_describer.hpp"
#else
#  include "causal/detail/compat/v0/state_describer.hpp"
#endif

namespace causal::detail {

/// If not, the name of the type says all.
template <class T>
inline constexpr bool needs_description
  = !std::is_arithmetic_v<T> && !std::is_same_v<T, std::string>;

/// Reads a state that another program may have written. Returns why `x` cannot
/// be loaded or would mean something else, or an empty string.
template <class T>
std::string restore_state(const saved_state& in, T& x) {
  if constexpr (needs_description<T>)
    return find_type_change(
      in.description, read_state(in, x), [&x] { return describe_state(x); },
      [&] { return trace_state(in, x); });
  else
    return read_state(in, x);
}

} // namespace causal::detail
