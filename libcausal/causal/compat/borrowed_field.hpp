#pragma once

// Where a waiting message keeps the way to its `slip`.

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "causal/compat/v1/borrowed_field.hpp"
#else
#  include "causal/compat/v0/borrowed_field.hpp"
#endif
