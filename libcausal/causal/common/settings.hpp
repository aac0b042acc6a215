#pragma once

#include "causal/clock/event_clock.hpp"
#include "causal/common/endpoint.hpp"

#include <caf/error.hpp>
#include <caf/fwd.hpp>
#include <caf/timespan.hpp>

namespace causal::detail {

struct trace_settings {
  /// Empty for no trace.
  std::string file;
  uint64_t max_size = uint64_t{1} << 30U;
  bool with_contents = false;
};

/// The values of the options under `causal.*`.
struct settings {
  static void add_options(caf::actor_system_config& cfg);

  static bool has_options(const caf::actor_system_config& cfg);

  static settings read(const caf::actor_system_config& cfg);

  clock_mode clock = clock_mode::hybrid;
  /// How many later exits make an actor long gone.
  uint64_t horizon = 4096;
  caf::timespan snapshot_timeout = std::chrono::seconds{30};
  std::optional<endpoint> listen;
  std::vector<endpoint> peers;
  caf::timespan heartbeat_interval = std::chrono::milliseconds{500};
  caf::timespan node_timeout = std::chrono::seconds{5};
  caf::timespan shutdown_timeout = std::chrono::seconds{5};
  /// In bytes, as serialized for another node.
  size_t max_message_size = size_t{256} << 20U;
  caf::timespan max_offset = std::chrono::milliseconds{500};
  trace_settings trace;

  /// Names a bad value or an unknown key that has got past CAF's checks. The
  /// option keeps its default, and the services refuse to work.
  caf::error problem;
};

} // namespace causal::detail
