#pragma once

#include <causal/all.hpp>

namespace replicas {

/// Shows replicas that drift apart, replicas that agree, and one that catches
/// up, all within `sys`.
caf::error show_tour(caf::actor_system& sys);

} // namespace replicas
