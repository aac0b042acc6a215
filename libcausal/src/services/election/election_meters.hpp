#pragma once

#include "common/meter.hpp"
#include "core/runtime.hpp"

namespace causal::detail {

/// The service's metrics in one system. `causal::metrics` says what each means.
struct election_meters {
  explicit election_meters(runtime& home)
    : leaders_elected(home.system(),
                      {metric_kind::counter, "leaders-elected",
                       "New leaders that members have learned of."}),
      election_time(home.system(),
                    {metric_kind::counter, "election-time",
                     "The time that members waited for those.", true}) {}

  meter leaders_elected;
  meter election_time;
};

} // namespace causal::detail
