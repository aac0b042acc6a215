#pragma once

#include "causal/common/error.hpp"

#include <cstdint>
#include <string>
#include <vector>

namespace causal {

/// Another node that has the plugin, or is expected to.
struct peer {
  /// Its address, or its process and host if it does not listen.
  std::string name;
  bool up = false;
  /// Why it is not up.
  std::string reason;
  /// For `remote_spawn` and `remote_lookup`. None if it is not connected.
  caf::node_id node;
  /// Differs for each run of the node. Its actors' stamps have it as their
  /// origin. Zero if the node has not introduced itself.
  origin_id incarnation{};
};

/// The nodes, as one of them sees them.
struct peer_list {
  /// The name of this node.
  std::string self;
  /// The port at which this node listens, or zero.
  uint16_t port = 0;
  std::vector<peer> peers;
  /// How many stamps have come that were further ahead than
  /// `causal.max-offset`.
  uint64_t stamps_ahead = 0;
};

CAUSAL_INSPECT_AS_INTEGER(origin_id)

template <class Inspector>
detail::inspect_result<Inspector> inspect(Inspector& f, peer& x) {
  using detail::field;
  return inspect_fields(f, x, field{"name", x.name}, field{"up", x.up},
                        field{"reason", x.reason}, field{"node", x.node},
                        field{"incarnation", x.incarnation});
}

template <class Inspector>
detail::inspect_result<Inspector> inspect(Inspector& f, peer_list& x) {
  using detail::field;
  return inspect_fields(f, x, field{"self", x.self}, field{"port", x.port},
                        field{"peers", x.peers},
                        field{"stamps-ahead", x.stamps_ahead});
}

} // namespace causal
