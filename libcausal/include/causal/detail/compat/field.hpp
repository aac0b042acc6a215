#pragma once

namespace causal::detail {

/// One member of a struct, for `inspect_fields`.
template <class T>
struct field {
  const char* name;
  T& value;
};

template <class T>
field(const char*, T&) -> field<T>;

} // namespace causal::detail
