#pragma once

// `write_state` and `read_state`: serialization that keeps no actor alive.

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "causal/detail/compat/v1/state_codec.hpp"
#else
#  include "causal/detail/compat/v0/state_codec.hpp"
#endif
