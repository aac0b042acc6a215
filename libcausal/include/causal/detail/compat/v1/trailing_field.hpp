#pragma once

#include "causal/detail/compat/dialect.hpp"

namespace causal::detail {

/// Inspects `fields`, and then `last` if `has_last()` says so by then.
template <class Inspector, class T, class Condition, class Last, class... Ts>
bool inspect_with_trailing(Inspector& f, T& x, Condition has_last,
                           field<Last> last, field<Ts>... fields) {
  return f.object(x).fields(f.field(fields.name, fields.value)..., [&](auto&) {
    return !has_last() || f.field(last.name, last.value)(f);
  });
}

} // namespace causal::detail
