#pragma once

#include "common/meter.hpp"
#include "core/runtime.hpp"

namespace causal::detail {

/// The service's metrics in one system. `causal::metrics` says what each means.
struct timesync_meters {
  explicit timesync_meters(runtime& home)
    : clock_offset(home.system(),
                   {metric_kind::gauge, "clock-offset",
                    "The latest offset to the reference clock.", true}) {}

  meter clock_offset;
};

} // namespace causal::detail
