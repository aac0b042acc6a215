#pragma once

#include "clock/event_clock.hpp"
#include "common/endpoint.hpp"
#include "common/option_entry.hpp"

#include <caf/error.hpp>
#include <caf/fwd.hpp>
#include <caf/timespan.hpp>

namespace causal::detail {

/// The values of the options under `causal.*` that belong to no service.
struct settings {
  /// Adds these options, and `more`.
  static void add_options(caf::actor_system_config& cfg,
                          std::vector<option_entry> more);

  static bool has_options(const caf::actor_system_config& cfg);

  /// Also checks the values of `more`, and that there are no other keys.
  static settings read(const caf::actor_system_config& cfg,
                       std::vector<option_entry> more);

  clock_mode clock = clock_mode::hybrid;
  /// An actor is retired, and may be dropped from vectors, once this many
  /// others have ended after it.
  uint64_t horizon = 4096;
  std::optional<endpoint> listen;
  std::vector<endpoint> peers;
  caf::timespan heartbeat_interval = std::chrono::milliseconds{500};
  caf::timespan node_timeout = std::chrono::seconds{5};
  caf::timespan shutdown_timeout = std::chrono::seconds{5};
  /// In bytes, as serialized for another node.
  size_t max_message_size = size_t{256} << 20U;
  caf::timespan max_offset = std::chrono::milliseconds{500};

  /// Names a bad value or an unknown key that has got past CAF's checks. The
  /// option keeps its default, and the services refuse to work.
  caf::error problem;
};

} // namespace causal::detail
