// Spellings that differ between the CAF lines, and that only the library's own
// code needs: schedulers, the registration of types, and options.

#pragma once

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "compat/v1/caf_line.hpp"
#else
#  include "compat/v0/caf_line.hpp"
#endif
