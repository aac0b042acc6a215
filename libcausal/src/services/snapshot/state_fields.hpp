// Lets `base/record_codec.hpp` write and read the shared types of a snapshot.

#pragma once

#include "base/record_codec.hpp"
#include "causal/detail/core/state_list.hpp"

namespace causal::detail {

/// As a text.
template <class F>
void list_fields(F& f, shared_bytes& x) {
  if constexpr (std::is_base_of_v<record_writer<F>, F>)
    f(x.view());
  else
    x = std::string{f.in.view()};
}

/// As a vector.
template <class F>
void list_fields(F& f, state_list& xs) {
  if constexpr (std::is_base_of_v<record_writer<F>, F>)
    f.put_all(xs);
  else
    f.get_all(UINT64_MAX, [&] { f(xs.emplace_back()); });
}

} // namespace causal::detail
