#pragma once

#include "services/snapshot/archive.hpp"

namespace causal::detail {

/// Turns `x` into an archive: serializes its messages, and replaces each actor
/// handle by an `actor_ref`. The inverse of `unpacker`.
///
/// Sets `failure` if a message cannot be serialized.
archive_ptr pack(caf::actor_system& sys, const snapshot& x,
                 std::string& failure);

} // namespace causal::detail
