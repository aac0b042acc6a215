#pragma once

#include "causal/clock/stamp.hpp"
#include "causal/compat/exported_metric.hpp"

#include <atomic>
#include <chrono>

namespace causal::detail {

/// One number, kept here and in CAF's registry. Thread-safe.
class meter {
public:
  using duration = std::chrono::nanoseconds;

  meter(caf::actor_system& sys, const metric_spec& spec)
    : export_(export_metric(sys, spec)), scale_(spec.is_duration ? 1e-9 : 1) {}

  void add(int64_t amount) {
    value_ += amount;
    pass_on(amount);
  }

  void add(duration amount) { add(amount.count()); }

  void set(int64_t value) { pass_on(value - value_.exchange(value)); }

  void raise_to(int64_t value);

  uint64_t count() const noexcept { return static_cast<uint64_t>(value_); }

  duration time() const noexcept { return duration{value_}; }

private:
  void pass_on(int64_t amount) const {
    if (export_)
      export_(static_cast<double>(amount) * scale_);
  }

  std::atomic<int64_t> value_ = 0;
  std::function<void(double)> export_;
  double scale_;
};

/// The metrics of one system. `causal::metrics` says what each means.
class meter_board {
public:
  /// The first sample with more entries than this causes a warning.
  static constexpr int64_t large_vector = 50'000;

  explicit meter_board(caf::actor_system& sys);

  /// Counting a vector's entries takes long, so it is done now and then.
  bool wants_vector(wall_time now) const noexcept {
    return now >= next_sample_.load(std::memory_order_relaxed);
  }

  void sample_vector(const stamp& x, wall_time now);

  meter snapshots_taken;
  meter snapshots_failed;
  meter snapshot_time;
  meter leaders_elected;
  meter election_time;
  meter computations_open;
  meter computations_finished;
  meter computations_failed;
  meter computation_time;
  meter messages_held_back;
  meter sends_refused;
  meter vector_size;
  meter largest_vector;
  meter clock_offset;
  meter stamps_ahead;

private:
  std::atomic<bool> has_warned_ = false;
  /// Each receive reads this, so it has a cache line to itself.
  alignas(64) std::atomic<wall_time> next_sample_{};
};

} // namespace causal::detail
