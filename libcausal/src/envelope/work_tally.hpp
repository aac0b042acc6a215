#pragma once

#include "causal/clock/work_tally.hpp"

#include <cstddef>
#include <cstdint>
#include <vector>

namespace causal::detail {

/// The figures of a `termination_report`, for a part of a computation. Each
/// node keeps its own, and they add up on their way to the first node.
struct work_tally {
  static constexpr size_t max_failures = 100;

  /// For each of the two texts of a failure.
  static constexpr size_t max_text_size = 512;

  /// Drops further failures and cuts their texts, to keep to the limits above.
  work_tally& operator+=(const work_tally& other);

  uint64_t messages = 0;
  uint64_t actors = 0;
  uint64_t control_messages = 0;
  uint64_t failed_actors = 0;
  std::vector<actor_failure> failures;
};

} // namespace causal::detail
