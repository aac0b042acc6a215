#pragma once

#include "cluster/network.hpp"
#include "core/cut_observer.hpp"
#include "services/snapshot/part_baseline.hpp"

#include <vector>

namespace causal::detail {

/// What one node has recorded of a cut.
struct snapshot_part {
  /// Has no name in a system without other nodes.
  node_identity identity;
  caf::node_id node;
  bool is_restoring = false;
  bool has_subscribers = false;
  /// Whether a cut with `cut_scope::seeks_work` has found any.
  bool has_work = false;
  /// Whether the cut is for a store. Its records then travel with what a
  /// restore needs, such as the descriptions of their types.
  bool is_stored = false;
  /// Who has sent to whom outside the declared channels, if anyone.
  std::string stray;
  /// Only if it is stored: the guests (nodes that are not configured as peers)
  /// that have gone without shutting down.
  std::vector<origin_id> crashed;
  std::vector<actor_record> actors;
  state_list states;
  std::vector<message_record> messages;
  /// The actors here for which timers wait elsewhere, but which are not causal
  /// or had ended before the cut. Messages to them are left out. Sorted.
  std::vector<caf::actor_id> absent_receivers;
  /// Only on the starter, in a part from another node: its `states` again.
  std::shared_ptr<const part_baseline> baseline;
};

/// Returns why `x` cannot be serialized, or an empty string.
std::string serialization_failure(caf::actor_system& sys,
                                  const caf::message& x);

/// What the markers of a wave ask of each node.
struct cut_request {
  std::shared_ptr<const cut_scope> scope;
  baseline_offer offer;
};

byte_buffer write_request(const cut_request& x);

/// Reads as much as is there. No bytes stand for the default.
cut_request read_request(const byte_buffer& bytes);

/// Encodes a part for a report. A record that cannot be serialized carries the
/// reason in place of its content, so that the starter can name it. The blocks
/// share the bytes of the states, and leave out those that are in `base`.
bulk_message write_part(network& net, caf::actor_system& sys,
                        const snapshot_part& x, const part_baseline& base);

caf::expected<snapshot_part> read_part(network& net, caf::actor_system& sys,
                                       bulk_message blocks,
                                       const baseline_map& bases);

} // namespace causal::detail
