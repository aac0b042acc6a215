#pragma once

#include "common/meter.hpp"
#include "core/runtime.hpp"

namespace causal::detail {

/// The service's metrics in one system. `causal::metrics` says what each means.
struct ordering_meters {
  explicit ordering_meters(runtime& home)
    : messages_held_back(home.system(),
                         {metric_kind::gauge, "messages-held-back",
                          "Messages of ordered groups that wait here."}),
      sends_refused(home.system(),
                    {metric_kind::counter, "sends-refused",
                     "Sends to ordered groups that met a limit."}) {}

  meter messages_held_back;
  meter sends_refused;
};

} // namespace causal::detail
