#pragma once

#include "causal/clock/actor_uid.hpp"

#include <cstdint>
#include <string>
#include <string_view>

namespace causal::detail {

/// One unbroken session with another node that has the plugin.
///
/// On a link, control messages and stamped messages arrive in order and without
/// gaps. After any doubt about that, the link is down for good, and the same
/// node comes back under a new ID. Zero stands for no link.
enum class link_id : uint64_t {};

/// Says which service a control message or a piggyback is for. Each service
/// defines a constant of its own, whose number is part of the wire format.
enum class topic : uint8_t {};

/// How many different topics there can be, and so how many a hello may list.
constexpr size_t max_topics = 256;

/// Topics below this number belong to the services that every node has. A node
/// that lacks one is refused, since snapshots, restores and computations would
/// otherwise leave it out. Any other topic is optional.
constexpr uint8_t first_optional_topic = 9;

constexpr bool is_required(topic x) noexcept {
  return static_cast<uint8_t>(x) < first_optional_topic;
}

constexpr size_t max_control_message_size = size_t{1} << 30U;

/// How a node identifies itself to others.
struct node_identity {
  /// The address at which it listens, or else its process and host.
  std::string name;
  /// Differs for each run of the node.
  origin_id origin{};
};

} // namespace causal::detail
