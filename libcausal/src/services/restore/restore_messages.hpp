// The protocol of a restore across nodes.
//
// The node that has the store is the leader, and each node that it has a link
// to is a follower. Each node, the leader too, has a `restore_participant` for
// its own actors. The leader takes all through the four steps below, and begins
// a step only when all followers have answered the one before. So no actor runs
// before all messages are back in flight, and no new message overtakes them.
//
// If a step fails, or a follower is lost or silent, the leader goes straight to
// a release that ends the restored actors. A follower that loses the leader
// ends its own.
//
// A control message has a step and the number of its round. The leader's then
// has a payload, and a follower's has a `restore_answer`.

#pragma once

#include "base/record_codec.hpp"
#include "cluster/network.hpp"
#include "services/restore/restore_participant.hpp"

namespace causal::detail {

constexpr topic restore_topic{5};

enum class restore_step : uint8_t {
  /// The payload has the snapshot's blocks. From now on, an actor that enrolls
  /// a name in the snapshot claims that state, and is held back.
  offer,
  /// Each follower answers with its actors that have claimed a state.
  claims,
  /// The payload has the claimants of all nodes. Each node points the handles
  /// in its states to them, and delivers the messages that were in flight.
  settle,
  /// The payload has a flag for success, and if that is set, the `node_runs`
  /// that have the states now. The actors run, or after a failure, end.
  release,
  /// Not a step: it marks a follower's message.
  answer,
};

struct restore_answer {
  /// Zero if the step has succeeded.
  errc code{};
  std::string failure;
  /// From `pack_claimants`. The list is empty except in the step `claims`.
  byte_buffer claimants;
};

template <class F>
void list_fields(F& f, restore_answer& x) {
  f(x.code, x.failure, x.claimants);
}

/// Registers the actors with CAF, as sending any handle does.
inline byte_buffer pack_claimants(network& net, const claimant_list& x) {
  std::vector<caf::actor> handles;
  handles.reserve(x.size());
  for (const auto& actor : x)
    handles.push_back(caf::actor_cast<caf::actor>(actor));
  auto bytes = net.pack(caf::make_message(std::move(handles)));
  return bytes ? std::move(*bytes) : byte_buffer{};
}

/// Must run on the network thread while the control message is being handled,
/// since CAF then learns routes to the actors. Returns none for bad bytes.
inline claimant_list unpack_claimants(network& net, const byte_buffer& bytes) {
  claimant_list result;
  if (auto x = net.unpack(bytes);
      x && x->match_elements<std::vector<caf::actor>>())
    for (const auto& actor : x->get_as<std::vector<caf::actor>>(0))
      result.push_back(caf::actor_cast<caf::strong_actor_ptr>(actor));
  return result;
}

} // namespace causal::detail
