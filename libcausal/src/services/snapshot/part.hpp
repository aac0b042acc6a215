#pragma once

#include "cluster/network.hpp"
#include "core/cut_observer.hpp"

#include <vector>

namespace causal::detail {

/// What one node has recorded of a cut.
struct snapshot_part {
  /// Has no name in a system without other nodes.
  node_identity card;
  caf::node_id node;
  bool is_restoring = false;
  bool has_subscribers = false;
  /// Only for a cut that seeks work.
  bool has_work = false;
  /// If so, its records travel with the descriptions of their types.
  bool is_stored = false;
  /// Who has sent to whom outside the declared channels, if anyone.
  std::string stray;
  /// Only if it is stored: the guests that have gone without shutting down.
  std::vector<origin_id> crashed;
  std::vector<actor_record> actors;
  std::vector<state_record> states;
  std::vector<message_record> messages;
  /// The actors here for which timers wait elsewhere, but which are not causal
  /// or had ended before the cut. Sorted.
  std::vector<caf::actor_id> outsiders;
};

/// Returns why `x` cannot be serialized, or an empty string.
std::string serialization_failure(caf::actor_system& sys,
                                  const caf::message& x);

byte_buffer write_scope(const cut_scope& x);

/// Reads as much as is there. No bytes stand for the default.
std::shared_ptr<const cut_scope> read_scope(const byte_buffer& bytes);

/// A record that cannot be serialized goes as its failure.
byte_buffer write_part(network& net, caf::actor_system& sys,
                       const snapshot_part& x);

caf::expected<snapshot_part> read_part(network& net, caf::actor_system& sys,
                                       const byte_buffer& bytes);

} // namespace causal::detail
