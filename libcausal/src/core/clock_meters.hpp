#pragma once

#include "causal/clock/stamp.hpp"
#include "common/meter.hpp"

#include <atomic>
#include <chrono>

namespace causal::detail {

/// The metrics of one system's clocks. `causal::metrics` says what each means.
class clock_meters {
public:
  /// The first sample with more entries than this causes a warning.
  static constexpr int64_t large_vector = 50'000;

  explicit clock_meters(caf::actor_system& sys);

  /// Counting a vector's entries takes long, so it is done now and then.
  bool wants_vector(wall_time now) const noexcept {
    return now >= next_sample_.load(std::memory_order_relaxed);
  }

  void sample_vector(const stamp& x, wall_time now);

  meter vector_size;
  meter largest_vector;
  meter stamps_ahead;

private:
  std::atomic<bool> has_warned_ = false;
  /// Each receive reads this, so it has a cache line to itself.
  alignas(64) std::atomic<wall_time> next_sample_{};
};

} // namespace causal::detail
