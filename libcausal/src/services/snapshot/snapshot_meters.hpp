#pragma once

#include "common/meter.hpp"
#include "core/runtime.hpp"

namespace causal::detail {

/// The service's metrics in one system. `causal::metrics` says what each means.
struct snapshot_meters {
  explicit snapshot_meters(runtime& home)
    : snapshots_taken(home.system(), {metric_kind::counter, "snapshots-taken",
                                      "Complete snapshots."}),
      snapshots_failed(home.system(), {metric_kind::counter, "snapshots-failed",
                                       "Failed snapshots."}),
      snapshot_time(home.system(),
                    {metric_kind::counter, "snapshot-time",
                     "The time that complete snapshots took.", true}) {}

  meter snapshots_taken;
  meter snapshots_failed;
  meter snapshot_time;
};

} // namespace causal::detail
