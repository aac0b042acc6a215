#pragma once

#include <caf/fwd.hpp>

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

namespace bench {

using seconds = std::chrono::duration<double>;

/// What one run did, without the spawning of its actors.
struct sample {
  int64_t messages = 0;
  seconds time{};
};

/// Runs a workload with about the given number of messages.
using runner = sample (*)(caf::actor_system&, int64_t messages);

/// One set of handlers, on CAF's own actor type and on the mixin's.
struct workload {
  std::string name;
  runner plain;
  runner causal;
};

std::vector<workload> workloads();

} // namespace bench
