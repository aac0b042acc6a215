#pragma once

#include "causal/election/leadership.hpp"

#include <functional>

namespace causal {

/// Spawns an instance of a singleton for a leadership. It runs on a thread of
/// the library's, so it must not block.
using singleton_factory = std::function<caf::actor(const leadership&)>;

/// Runs an actor on the leader only. Call it once for each member's `elector`.
///
/// Whenever that member is elected, `make` spawns an instance, which is killed
/// when the leadership ends. If it ends by itself, the member resigns.
///
/// Returns a handle that passes each message on to the present instance, on
/// whichever node that is. While there is none, messages wait. An exit message
/// is for the handle itself: the handle and the member end together, also when
/// the last copy of the handle is gone.
[[nodiscard]] caf::actor spawn_singleton(caf::actor_system& sys,
                                         caf::actor elector,
                                         singleton_factory make);

} // namespace causal
