#pragma once

#include "causal/clock/dense_clock.hpp"

#include <algorithm>
#include <chrono>

namespace causal::detail {

/// A correction to a clock that approaches its target gradually, so that the
/// corrected time neither jumps nor runs backwards.
struct slew {
  using duration = std::chrono::nanoseconds;

  /// The corrected clock runs at most one part in this many fast or slow.
  static constexpr int64_t rate_divisor = 20;

  /// The correction when the uncorrected clock shows `raw`.
  constexpr duration at(wall_time raw) const noexcept {
    auto reach = std::max(raw - since, duration::zero()) / rate_divisor;
    return start + std::clamp(target - start, -reach, reach);
  }

  /// Returns the slew that goes on from this one at `raw`.
  constexpr slew toward(duration new_target, wall_time raw) const noexcept {
    return {raw, at(raw), new_target};
  }

  wall_time since;
  duration start{};
  duration target{};
};

} // namespace causal::detail
