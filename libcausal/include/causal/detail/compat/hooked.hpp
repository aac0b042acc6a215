#pragma once

// The overrides through which an actor reports to its `actor_tap`.

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "causal/detail/compat/v1/hooked.hpp"
#else
#  include "causal/detail/compat/v0/hooked.hpp"
#endif
