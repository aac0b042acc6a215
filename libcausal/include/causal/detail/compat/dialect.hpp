#pragma once

// Ways to write an `inspect` function that work on both CAF lines.

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "causal/detail/compat/v1/dialect.hpp"
#else
#  include "causal/detail/compat/v0/dialect.hpp"
#endif
