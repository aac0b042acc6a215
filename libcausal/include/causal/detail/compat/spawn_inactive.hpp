#pragma once

// `causal::spawn_inactive`, on the lines that have CAF's.

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "causal/detail/compat/v1/spawn_inactive.hpp"
#endif
