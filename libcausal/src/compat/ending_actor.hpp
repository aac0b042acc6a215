#pragma once

// An actor that learns of its own end before any other actor does.

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "compat/v1/ending_actor.hpp"
#else
#  include "compat/v0/ending_actor.hpp"
#endif
