#pragma once

// Spellings that differ between the lines of CAF's I/O module.

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "compat/v1/io.hpp"
#else
#  include "compat/v0/io.hpp"
#endif
