#pragma once

// What an actor's flows and streams need, to live with snapshots and
// computations.

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "causal/compat/v1/flow_tap.hpp"
#else
#  include "causal/compat/v0/flow_tap.hpp"
#endif
