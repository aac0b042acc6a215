#pragma once

#include "causal/clock/bytes.hpp"
#include "causal/clock/stamp.hpp"

namespace causal::detail {

/// Which changes a value has had, and when it was last updated.
struct change_history {
  static constexpr uint64_t version = 1;

  /// Counts an update by the actor of `now`.
  void count(const stamp& now);

  void merge(const change_history& other);

  byte_buffer encode() const;

  /// Returns why the bytes are refused, or an empty string.
  std::string decode(const byte_buffer& bytes);

  /// Updates and merges.
  vector_clock changes;
  /// The entry in `changes` of each actor's latest update.
  vector_clock updates;
  dense_time latest;
};

} // namespace causal::detail
