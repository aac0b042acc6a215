#pragma once

#include "causal/detail/compat/field.hpp"

#include <caf/all.hpp>

#include <string>
#include <string_view>
#include <vector>

#define CAUSAL_ERROR_CODE_ENUM(type) CAF_ERROR_CODE_ENUM(type, "causal")

namespace causal::detail {

inline constexpr char worker_threads_option[] = "scheduler.max-threads";

using state_bytes = std::vector<char>;

template <class Inspector>
using inspect_result = typename Inspector::result_type;

template <class Inspector>
inline constexpr bool is_loading = !Inspector::reads_state;

template <class Inspector, class T, class... Ts>
inspect_result<Inspector> inspect_fields(Inspector& f, T&,
                                         field<Ts>... fields) {
  return f(fields.value...);
}

/// Inspects `x` in place of a wrapper around it.
template <class Inspector, class T>
inspect_result<Inspector> inspect_value(Inspector& f, T& x) {
  return f(x);
}

/// Saves `bytes` as if they were `state_bytes`.
template <class Inspector>
inspect_result<Inspector> save_bytes(Inspector& f, std::string_view bytes) {
  if constexpr (std::is_base_of_v<caf::serializer, Inspector>) {
    auto size = bytes.size();
    auto* first = const_cast<char*>(bytes.data());
    return caf::error::eval(
      [&] { return f.begin_sequence(size); },
      [&] { return size > 0 ? f.apply_raw(size, first) : caf::error{}; },
      [&] { return f.end_sequence(); });
  } else {
    state_bytes copy{bytes.begin(), bytes.end()};
    return f(copy);
  }
}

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

/// Inspects `fields`, and then `last` if `has_last()` is true after those.
template <class Inspector, class T, class Condition, class Last, class... Ts>
inspect_result<Inspector>
inspect_with_trailing(Inspector& f, T&, Condition has_last, field<Last> last,
                      field<Ts>... fields) {
  conditional_value<Condition, Last> rest{has_last, last.value};
  return f(fields.value..., rest);
}

/// Inspects a value through a stand-in. `get()` makes the stand-in, and
/// `set(stand_in)` returns why it is refused, or an empty string.
template <class Inspector, class Get, class Set>
inspect_result<Inspector> inspect_via(Inspector& f, Get get, Set set) {
  decltype(get()) stand_in{};
  if constexpr (Inspector::reads_state)
    stand_in = get();
  auto load = [&]() -> caf::error {
    if (auto reason = set(std::move(stand_in)); !reason.empty())
      return make_error(caf::sec::invalid_argument, std::move(reason));
    return caf::none;
  };
  return f(stand_in, caf::meta::load_callback(load));
}

/// This line writes an enum as its number by itself.
#define CAUSAL_INSPECT_AS_INTEGER(type)

} // namespace causal::detail
