#pragma once

#include "compat/exported_metric.hpp"

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>

namespace causal::detail {

/// One counter or gauge, which is also exported to CAF's metrics registry.
/// Thread-safe.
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

  void raise_to(int64_t value) {
    for (auto last = value_.load(); last < value;)
      if (value_.compare_exchange_weak(last, value))
        return pass_on(value - last);
  }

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

} // namespace causal::detail
