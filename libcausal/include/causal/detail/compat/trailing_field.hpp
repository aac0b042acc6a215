#pragma once

// `inspect_fields` for a struct whose last field only some versions have.

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "causal/detail/compat/v1/trailing_field.hpp"
#else
#  include "causal/detail/compat/v0/trailing_field.hpp"
#endif
