#pragma once

#include "causal/compat/actor_tap.hpp"

#include <caf/action.hpp>

namespace causal::detail {

/// Makes `callback`, which `tap` schedules in `target`, redeem a ticket when it
/// runs and cancel it when it is disposed. Does not wrap a callback twice.
caf::action with_ticket(caf::action callback, actor_tap& tap,
                        const caf::strong_actor_ptr& target,
                        caf::actor_clock::time_point due);

} // namespace causal::detail
