#pragma once

#include "causal/detail/compat/module.hpp"

namespace causal {

/// Takes the place of `caf::io::middleman`, and carries stamps and the services
/// to other nodes: `cfg.load<causal::middleman>()`. That includes
/// `causal::init`, so do it before parsing `cfg`. It needs the CMake target
/// `causal::net`.
///
/// `sys.middleman()` is CAF's own type, and works as before. Loading
/// `caf::io::middleman` as well, before or after, changes nothing.
class middleman : public detail::loadable_middleman {};

} // namespace causal

CAUSAL_DEFINE_LOAD()
