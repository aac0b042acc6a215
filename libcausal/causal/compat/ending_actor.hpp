#pragma once

// An actor that learns of its own end before any other actor does.

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "causal/compat/v1/ending_actor.hpp"
#else
#  include "causal/compat/v0/ending_actor.hpp"
#endif
