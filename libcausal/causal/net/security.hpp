#pragma once

// All that depends on CAF's OpenSSL module.

#include <caf/actor.hpp>
#include <caf/error.hpp>

namespace causal::detail {

/// Tells whether `sys` has certificates, and so trusts only nodes that have
/// too.
bool demands_certificates(caf::actor_system& sys);

/// Says why `sys` cannot make secure connections, if it is meant to.
caf::error check_security(caf::actor_system& sys);

/// Spawns one of CAF's actors that open ports and make connections for
/// `broker`: with TLS if `sys` has the OpenSSL module.
caf::actor spawn_connector(caf::actor_system& sys, const caf::actor& broker);

} // namespace causal::detail
