#pragma once

#include <caf/fwd.hpp>

namespace causal::detail {

/// Gives the systems of `cfg` the module that `raise_at_shutdown` looks for.
void add_shutdown_module(caf::actor_system_config& cfg);

} // namespace causal::detail
