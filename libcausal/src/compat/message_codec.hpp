#pragma once

// Messages as bytes in which the actor handles can be found and replaced.

#include "causal/detail/compat/saved_state.hpp"

#include <functional>
#include <string_view>

namespace causal::detail {

/// Where in the bytes of a message one handle lies.
struct handle_span {
  size_t offset = 0;
  size_t size = 0;
};

/// Serializes `x` as CAF does. Calls `before_handle` with each actor's ID
/// before CAF registers the actor. Returns why it has failed, or an empty
/// string.
std::string
write_message(caf::actor_system& sys, const caf::message& x, state_bytes& out,
              std::vector<handle_span>& handles,
              const std::function<void(caf::actor_id)>& before_handle);

/// Reads a message that takes up all of `bytes`. Its handles must be null, or
/// in the registry of `sys`.
caf::expected<caf::message> read_message(caf::actor_system& sys,
                                         std::string_view bytes);

/// Among the values of `read_values`, demands that the input ends there.
struct no_more_bytes {};

inline caf::error bytes_left_over() {
  return caf::make_error(caf::sec::runtime_error, "bytes are left over");
}

/// Returns the bytes of a handle.
std::string write_place(const actor_location& x);

actor_location read_place(std::string_view bytes);

/// Lists the types in `x`, with commas between them.
std::string type_names(caf::actor_system& sys, const caf::message& x);

inline std::string_view view_of(const state_bytes& x) noexcept {
  return {reinterpret_cast<const char*>(x.data()), x.size()};
}

inline std::string_view view_of(const shared_bytes& x) noexcept {
  return x.view();
}

inline state_bytes to_state_bytes(std::string_view x) {
  const auto* first
    = reinterpret_cast<const state_bytes::value_type*>(x.data());
  return {first, first + x.size()};
}

} // namespace causal::detail
