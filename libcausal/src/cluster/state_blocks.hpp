#pragma once

// The bytes of a state as a block of a bulk message, and back.

#include "cluster/bulk_message.hpp"
#include "compat/message_codec.hpp"

namespace causal::detail {

inline byte_block block_of(const shared_bytes& x) noexcept {
  return {x.owner(), x.view()};
}

/// Copies only a short block, which may lie in the head of its message and
/// would keep all of that alive.
inline shared_bytes state_bytes_of(const byte_block& x) {
  if (x.size() <= bulk_builder::max_inline_size)
    return std::string{x.view()};
  return {x.owner(), x.view()};
}

} // namespace causal::detail
