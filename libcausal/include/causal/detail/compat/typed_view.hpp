#pragma once

// `typed_view<View, Tap>` is CAF's `typed_actor_view` with the same ways to
// send that `hooked` gives an actor.

#include <caf/config.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include "causal/detail/compat/v1/typed_view.hpp"
#else
#  include "causal/detail/compat/v0/typed_view.hpp"
#endif
