#pragma once

#include "compat/system.hpp"

namespace causal::detail {

/// Lets `tap`, unless null, replace the receiver and content of `x`.
void divert_element(actor_tap* tap, caf::actor_clock::time_point due,
                    caf::strong_actor_ptr& receiver,
                    caf::mailbox_element_ptr& x);

/// Makes the scheduler that `sys` is configured for, which on this line owns
/// the clock. The test scheduler keeps its own.
caf::actor_system::module* make_scheduler(caf::actor_system& sys,
                                          running_tap_fn running);

} // namespace causal::detail
