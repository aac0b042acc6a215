#pragma once

// Where envelopes ride while their messages wait in a mailbox.

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "causal/compat/v1/mail_room.hpp"
#else
#  include "causal/compat/v0/mail_room.hpp"
#endif
