#pragma once

#include <caf/fwd.hpp>

namespace causal {

/// Adds the library's types and its options, under `causal.*`, to `cfg`. Call
/// it before parsing `cfg` and before making the actor system. A second call
/// does nothing.
void init(caf::actor_system_config& cfg);

} // namespace causal
