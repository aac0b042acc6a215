#pragma once

#include "causal/clock/actor_uid.hpp"

#include <cstdint>
#include <string>
#include <string_view>

namespace causal::detail {

/// One unbroken conversation with another node that has the plugin.
///
/// On a link, letters and stamped messages arrive in order and without gaps.
/// After any doubt about that, the link is down for good, and the same node
/// comes back under a new ID. Zero stands for no link.
enum class link_id : uint64_t {};

/// Says which service a letter is for. The values are part of the wire format.
enum class topic : uint8_t {
  snapshot,
  termination,
  election,
  time,
  feed,
  restore,
  survey,
  group,
  graveyard,
};

constexpr size_t topic_count = 9;

constexpr size_t max_letter_size = size_t{1} << 30U;

/// Follows the name of a node that has said goodbye, in the text of its loss.
constexpr std::string_view has_shut_down = "has shut down";

inline bool is_shutdown(std::string_view loss) noexcept {
  return loss.size() >= has_shut_down.size()
         && loss.substr(loss.size() - has_shut_down.size()) == has_shut_down;
}

/// What a node says of itself.
struct node_card {
  /// The address at which it listens, or else its process and host.
  std::string name;
  /// Differs for each run of the node.
  origin_id origin{};
};

} // namespace causal::detail
