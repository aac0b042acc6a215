#pragma once

#include "causal/detail/compat/v0/state_codec.hpp"

#include <caf/binary_deserializer.hpp>
#include <caf/sec.hpp>

namespace causal::detail {

/// CAF's binary deserializer, which also refuses a length that the input cannot
/// hold. CAF allocates a vector of bytes before it checks the input, so a bad
/// length could exhaust the memory.
class bounded_deserializer final
  : public forwarding_inspector<caf::deserializer, caf::binary_deserializer> {
public:
  /// A length below this costs little, even if it is wrong. It may be right for
  /// elements that take no bytes.
  static constexpr size_t harmless_length = size_t{1} << 24U;

  bounded_deserializer(caf::execution_unit* context, const char* first,
                       size_t size)
    : forwarding_inspector(context, first, size) {}

  size_t remaining() const noexcept { return binary_.remaining(); }

  caf::error begin_sequence(size_t& length) override {
    if (auto problem = binary_.begin_sequence(length))
      return problem;
    // The smallest elements, those of a `vector<bool>`, take a bit each.
    if (length >= harmless_length && length / 8 > remaining())
      return caf::sec::end_of_stream;
    return {};
  }
};

} // namespace causal::detail
