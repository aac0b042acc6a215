#pragma once

#include "../report.hpp"

#include <caf/fwd.hpp>

#include <array>
#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

namespace bench {

class twin;

/// What one run is to do.
struct trial {
  size_t actors = 0;
  /// About how many messages.
  int64_t messages = 0;
  /// Whether to count the clocks' bytes, which spoils the time.
  bool weighs = false;
  /// In a run of two processes, the other one.
  twin* partner = nullptr;
  bool is_server = false;
};

/// What one run did. Spawning its actors is outside the time, unless that is
/// the work.
struct sample {
  int64_t messages = 0;
  seconds time{};
  /// The median, 99th and 99.9th percentile of a round trip, or zeros.
  std::array<seconds, 3> latency{};
  double clock_bytes = 0;
  int64_t peak_bytes = 0;
};

using runner = sample (*)(caf::actor_system&, const trial&);

/// One set of handlers, on each kind of actor.
struct runners {
  runner plain;
  runner mixin;
  runner map;
  runner flat;
};

struct workload {
  std::string name;
  size_t actors;
  int64_t messages;
  runners run;
  /// Whether the number of actors is free.
  bool scales = true;
  bool has_two_processes = false;
};

/// Those of two actors, in one process and in two.
std::vector<workload> pair_workloads();

/// Those in which one actor writes to all, or all to one.
std::vector<workload> fan_workloads();

/// Those in which each actor comes to hear of all others.
std::vector<workload> mesh_workloads();

} // namespace bench
