#pragma once

#include "causal/detail/compat/field.hpp"

#include <caf/all.hpp>

#include <string>

#define CAUSAL_ERROR_CODE_ENUM(type) CAF_ERROR_CODE_ENUM(type)

namespace causal::detail {

inline constexpr char worker_threads_option[] = "caf.scheduler.max-threads";

using state_bytes = caf::byte_buffer;

template <class Inspector>
using inspect_result = bool;

template <class Inspector>
inline constexpr bool is_loading = Inspector::is_loading;

template <class Inspector, class T, class... Ts>
bool inspect_fields(Inspector& f, T& x, field<Ts>... fields) {
  return f.object(x).fields(f.field(fields.name, fields.value)...);
}

/// Inspects `x` in place of a wrapper around it.
template <class Inspector, class T>
bool inspect_value(Inspector& f, T& x) {
  return f.apply(x);
}

/// Saves `bytes` as if they were `state_bytes`.
template <class Inspector>
bool save_bytes(Inspector& f, std::string_view bytes) {
  auto all = caf::as_bytes(caf::make_span(bytes.data(), bytes.size()));
  if constexpr (std::is_same_v<Inspector, caf::binary_serializer>)
    return f.begin_sequence(all.size()) && f.value(all) && f.end_sequence();
  else
    return f.list(all);
}

/// Inspects `fields`, and then `last` if `has_last()` is true after those.
template <class Inspector, class T, class Condition, class Last, class... Ts>
bool inspect_with_trailing(Inspector& f, T& x, Condition has_last,
                           field<Last> last, field<Ts>... fields) {
  return f.object(x).fields(f.field(fields.name, fields.value)..., [&](auto&) {
    return !has_last() || f.field(last.name, last.value)(f);
  });
}

/// Inspects a value through a stand-in. `get()` makes the stand-in, and
/// `set(stand_in)` returns why it is refused, or an empty string.
template <class Inspector, class Get, class Set>
bool inspect_via(Inspector& f, [[maybe_unused]] Get get,
                 [[maybe_unused]] Set set) {
  if constexpr (Inspector::is_loading) {
    decltype(get()) stand_in{};
    if (!f.apply(stand_in))
      return false;
    auto reason = set(std::move(stand_in));
    if (reason.empty())
      return true;
    f.emplace_error(caf::sec::invalid_argument, std::move(reason));
    return false;
  } else {
    auto stand_in = get();
    return f.apply(stand_in);
  }
}

/// Declares an enum's `inspect`, which writes it as its number.
#define CAUSAL_INSPECT_AS_INTEGER(type)                                        \
  template <class Inspector>                                                   \
  bool inspect(Inspector& f, type& x) {                                        \
    return ::causal::detail::inspect_as_integer(f, x);                         \
  }

template <class Inspector, class Enum>
bool inspect_as_integer(Inspector& f, Enum& x) {
  using integer = std::underlying_type_t<Enum>;
  return inspect_via(
    f, [&x] { return static_cast<integer>(x); },
    [&x](integer value) {
      x = Enum{value};
      return std::string{};
    });
}

} // namespace causal::detail
