#pragma once

// The `type_description` of a message. In each function, `bytes` is what
// `write_message` has made of the message, and `handles` are the places of the
// actor handles in those bytes.

#include "compat/message_codec.hpp"
#include "compat/type_description.hpp"

namespace causal::detail {

/// Returns the encoded description of `x`. CAF may register the actors in `x`,
/// as it does for `write_message`.
std::string describe_message(caf::actor_system& sys, const caf::message& x,
                             std::string_view bytes,
                             const std::vector<handle_span>& handles);

/// Reads a message, and tells what the reader has met.
reading trace_message(caf::actor_system& sys, std::string_view bytes,
                      const std::vector<handle_span>& handles);

/// Returns `bytes` with each handle replaced by null, since reading another
/// node's handle would need a proxy.
inline std::string with_null_handles(caf::actor_system& sys,
                                     std::string_view bytes,
                                     const std::vector<handle_span>& handles) {
  // CAF finds a local actor in its registry, and there none has the ID zero.
  auto null_handle = write_place({sys.node(), 0});
  std::string result;
  size_t end = 0;
  for (auto [offset, size] : handles) {
    result.append(bytes.substr(end, offset - end)).append(null_handle);
    end = offset + size;
  }
  return result.append(bytes.substr(end));
}

/// `x` has been read from `bytes`, of which another node has given the
/// description `received`. Returns the one to store with `x` when it is written
/// anew.
std::string carry_description(caf::actor_system& sys, const caf::message& x,
                              std::string_view bytes,
                              const std::vector<handle_span>& handles,
                              std::string received);

} // namespace causal::detail
