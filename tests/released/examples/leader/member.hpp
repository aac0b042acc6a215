#pragma once

#include <causal/all.hpp>

namespace leader {

/// Takes part in the election until SIGINT or SIGTERM, and resigns on SIGUSR1.
/// Returns why it cannot, if so.
caf::error run_member(caf::actor_system_config& cfg,
                      const causal::election_options& options, bool json);

} // namespace leader
