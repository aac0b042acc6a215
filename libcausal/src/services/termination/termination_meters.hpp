#pragma once

#include "common/meter.hpp"
#include "core/runtime.hpp"

namespace causal::detail {

/// The service's metrics in one system. `causal::metrics` says what each means.
struct termination_meters {
  explicit termination_meters(runtime& home)
    : computations_open(home.system(), {metric_kind::gauge, "computations-open",
                                        "Computations whose end is awaited."}),
      computations_finished(home.system(),
                            {metric_kind::counter, "computations-finished",
                             "Computations that were reported over."}),
      computations_failed(home.system(),
                          {metric_kind::counter, "computations-failed",
                           "Computations that were given up."}),
      computation_time(home.system(),
                       {metric_kind::counter, "computation-time",
                        "The time that finished computations took.", true}) {}

  meter computations_open;
  meter computations_finished;
  meter computations_failed;
  meter computation_time;
};

} // namespace causal::detail
