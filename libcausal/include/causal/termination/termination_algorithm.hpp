#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace causal {

/// How the nodes find out together that a computation is over. Within a node,
/// weights always tell when it is idle. The values are part of the wire format.
enum class termination_algorithm : uint8_t {
  /// A node retains each message's weight until the receiving node
  /// acknowledges the message.
  weight_throwing,
  /// Huang's: a node that goes idle asks the others whether it was the last.
  snapshot,
  /// Topor's: white and black tokens climb a spanning tree, in waves.
  spanning_tree,
};

std::string to_string(termination_algorithm x);

bool from_string(std::string_view text, termination_algorithm& x);

} // namespace causal
