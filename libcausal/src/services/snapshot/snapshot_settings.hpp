#pragma once

#include "common/option_entry.hpp"
#include "core/runtime.hpp"

namespace causal::detail {

inline constexpr auto snapshot_timeout_option = duration_option(
  "causal.snapshot", "timeout", "how long a snapshot may take (default: 30s)");

/// The values of the options under `causal.snapshot`.
struct snapshot_settings {
  explicit snapshot_settings(runtime& home)
    : timeout(value_of(home.system().config(), snapshot_timeout_option)
                .value_or(std::chrono::seconds{30})) {}

  caf::timespan timeout;
};

} // namespace causal::detail
