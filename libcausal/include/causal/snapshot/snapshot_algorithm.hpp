#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace causal {

enum class snapshot_algorithm : uint8_t {
  /// Colours and counts messages. Needs nothing from the actors.
  colouring,
  /// Sends markers over the channels from `declare_channel`, and leaves the
  /// actors outside that graph alone.
  chandy_lamport,
};

std::string to_string(snapshot_algorithm x);

bool from_string(std::string_view text, snapshot_algorithm& x);

} // namespace causal
