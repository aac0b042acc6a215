#pragma once

#include "causal/detail/compat/actor_tap.hpp"

#include <caf/action.hpp>

namespace causal::detail {

/// Shows `tap` the message or callback inside `timer`, an action that CAF is
/// about to put into its clock, and changes the action as `tap` asks.
///
/// The clock's only virtual function takes an opaque action, and that does not
/// even tell a user's message from an idle timeout. But CAF makes these actions
/// from a few fixed closures. So once per process, each closure is made with
/// known contents, to learn its type and where it keeps them. An action of any
/// other type is left alone.
void tap_timer(caf::actor_system& sys, caf::action& timer,
               caf::actor_clock::time_point due, actor_tap& tap);

/// Learns the closures now, and aborts unless it finds the contents of each.
void check_timer_closures(caf::actor_system& sys);

} // namespace causal::detail
