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

/// CAF leaves the error of a failed connection in OpenSSL's queue, where the
/// next read on this thread takes it for its own. So any failed handshake
/// would close a healthy connection. This empties the queue now, and from now
/// on whenever this thread frees a session.
void forget_tls_errors();

/// Spawns one of CAF's actors that open ports and make connections for
/// `broker`: with TLS if `sys` has the OpenSSL module.
/// @pre The middleman is starting.
caf::actor spawn_connector(caf::actor_system& sys, const caf::actor& broker);

} // namespace causal::detail
