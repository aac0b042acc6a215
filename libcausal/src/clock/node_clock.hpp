#pragma once

#include "clock/slew.hpp"

#include <atomic>
#include <functional>

namespace causal::detail {

/// The wall clock of one actor system: the machine's, plus a correction. It
/// never sets the machine's clock. Any thread may read it, and one may steer.
class node_clock {
public:
  /// For dense time. Costs one load more than `coarse_wall_time` until the
  /// clock is first steered.
  wall_time coarse_now() const noexcept { return at(coarse_wall_time()); }

  /// The time when the machine's clock shows `machine`.
  wall_time at(wall_time machine) const noexcept {
    return changes_.load(std::memory_order_relaxed) == 0
             ? machine
             : corrected(uncorrected(machine));
  }

  wall_time now() const noexcept { return corrected(raw_now()); }

  /// The time without the correction.
  wall_time raw_now() const noexcept;

  slew correction() const noexcept;

  void steer_to(slew::duration target) noexcept;

  /// Makes the machine's clock seem wrong, for tests.
  /// @pre Called once.
  void distort(std::function<wall_time(wall_time)> f);

private:
  wall_time uncorrected(wall_time machine) const noexcept;

  wall_time corrected(wall_time raw) const noexcept;

  /// A sequence lock: odd while the three below are being written.
  std::atomic<uint64_t> changes_ = 0;
  std::atomic<wall_time> since_{};
  std::atomic<slew::duration> start_{};
  std::atomic<slew::duration> target_{};
  std::atomic<bool> distorted_ = false;
  std::function<wall_time(wall_time)> distortion_;
};

} // namespace causal::detail
