#pragma once

// Spellings that differ between the CAF lines: types, inspection and options.

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "causal/detail/compat/v1/dialect.hpp"
#else
#  include "causal/detail/compat/v0/dialect.hpp"
#endif
