#pragma once

// What `cfg.load` and `CAF_MAIN` expect of a module.

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "causal/detail/compat/v1/module.hpp"
#else
#  include "causal/detail/compat/v0/module.hpp"
#endif
