#pragma once

#include "causal/detail/compat/dialect.hpp"

namespace causal::detail {

template <class Condition, class T>
struct conditional_value {
  Condition is_there;
  T& value;
};

template <class Inspector, class Condition, class T>
inspect_result<Inspector> inspect(Inspector& f,
                                  conditional_value<Condition, T>& x) {
  return x.is_there() ? f(x.value) : f();
}

/// Inspects `fields`, and then `last` if `has_last()` says so by then.
template <class Inspector, class T, class Condition, class Last, class... Ts>
inspect_result<Inspector>
inspect_with_trailing(Inspector& f, T&, Condition has_last, field<Last> last,
                      field<Ts>... fields) {
  conditional_value<Condition, Last> rest{has_last, last.value};
  return f(fields.value..., rest);
}

} // namespace causal::detail
