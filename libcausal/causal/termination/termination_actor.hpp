#pragma once

#include "causal/common/error.hpp"

#include <cstdint>

namespace causal {

/// Says that a computation is over.
struct termination_report {
  /// The messages and callbacks that causal actors handled, the first included.
  uint64_t messages = 0;
  /// From the first message until the detector learned of the end.
  caf::timespan elapsed{};
};

template <class Inspector>
detail::inspect_result<Inspector> inspect(Inspector& f, termination_report& x) {
  using detail::field;
  return inspect_fields(f, x, field{"messages", x.messages},
                        field{"elapsed", x.elapsed});
}

struct termination_options {
  /// The most computations that may be open at once. Further ones are refused.
  size_t max_computations = 65'536;
};

/// Spawns an actor that starts computations and says when they are over. A
/// computation is all that its first message causes among causal actors.
///
/// | Request                                           | Response             |
/// | ------------------------------------------------- | -------------------- |
/// | `run_atom_v, caf::actor first, caf::message work` | `termination_report` |
caf::actor spawn_termination_actor(caf::actor_system& sys,
                                   termination_options options = {});

} // namespace causal
