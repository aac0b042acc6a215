#pragma once

#include "causal/actor/cut_observer.hpp"
#include "causal/snapshot/snapshot.hpp"

#include <vector>

namespace causal::detail {

/// Makes the snapshot of a complete cut, or says what is wrong with its
/// records.
caf::expected<snapshot> assemble(caf::actor_system& sys, epoch cut,
                                 std::vector<state_record> states,
                                 std::vector<message_record> messages);

} // namespace causal::detail
