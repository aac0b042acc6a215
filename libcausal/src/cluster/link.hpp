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

/// Says which service a control message is for. Each service has a number of
/// its own, which is part of the wire format.
enum class topic : uint8_t {};

constexpr size_t topic_count = 9;

constexpr size_t max_control_message_size = size_t{1} << 30U;

/// What a node says of itself.
struct node_identity {
  /// The address at which it listens, or else its process and host.
  std::string name;
  /// Differs for each run of the node.
  origin_id origin{};
};

} // namespace causal::detail
