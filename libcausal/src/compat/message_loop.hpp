// `stamped_mailbox::run`, as a template, so that it calls the tap directly.

#pragma once

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "compat/v1/message_loop.hpp"
#else
#  include "compat/v0/message_loop.hpp"
#endif
