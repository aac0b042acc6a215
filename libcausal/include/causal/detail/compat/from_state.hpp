#pragma once

// `causal::actor_from_state`, on the lines that have state classes.

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "causal/detail/compat/v1/from_state.hpp"
#endif
