#pragma once

// `mail(self, xs...)`: the sending style of CAF 1.x, for any actor on any line.

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "causal/detail/compat/v1/mail.hpp"
#else
#  include "causal/detail/compat/v0/mail.hpp"
#endif
