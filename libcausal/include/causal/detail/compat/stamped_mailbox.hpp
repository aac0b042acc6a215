#pragma once

// Where envelopes ride while their messages wait in a mailbox.

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "causal/detail/compat/v1/stamped_mailbox.hpp"
#else
#  include "causal/detail/compat/v0/stamped_mailbox.hpp"
#endif
