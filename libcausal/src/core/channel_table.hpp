#pragma once

#include "core/marker_counter.hpp"

#include <caf/actor_addr.hpp>

#include <unordered_map>

namespace causal::detail {

/// An actor's declared channels and its counts. Only an actor that has declared
/// one, or has received on one, has such a table.
struct channel_table {
  struct channel {
    channel_id id;
    /// Keeps the key from being reused.
    caf::actor_addr receiver;
  };

  /// Includes one to the actor itself, unless it is empty.
  std::unordered_map<const caf::actor_control_block*, channel> outgoing;
  channel_tally tally;
};

} // namespace causal::detail
