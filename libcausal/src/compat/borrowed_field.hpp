#pragma once

// The field of CAF's mailbox element that the library borrows, to point from a
// waiting message to its `envelope_node`.

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "compat/v1/borrowed_field.hpp"
#else
#  include "compat/v0/borrowed_field.hpp"
#endif
