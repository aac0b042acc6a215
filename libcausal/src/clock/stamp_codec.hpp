#pragma once

#include "base/bytes.hpp"
#include "causal/clock/stamp.hpp"

#include <string>

namespace causal::detail {

/// The serialized form of a stamp, as described in docs/formats.md.
struct stamp_codec {
  static constexpr uint64_t version = 1;

  /// No real counter gets here. Refusing larger ones rules out overflow.
  static constexpr uint64_t max_counter = INT64_MAX;

  static byte_buffer encode(const stamp& x);

  /// Returns why `bytes` are refused, or an empty string after setting `x`.
  static std::string decode(const byte_buffer& bytes, stamp& x);
};

} // namespace causal::detail
