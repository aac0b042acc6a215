#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace causal {

enum class timesync_algorithm : uint8_t {
  /// Follows the reference node, by the time in its answers.
  cristian,
  /// Follows the reference node, by when it got each probe and answered it.
  ntp,
  /// Follows the average of the group, which the reference node works out.
  berkeley,
};

std::string to_string(timesync_algorithm x);

bool from_string(std::string_view text, timesync_algorithm& x);

} // namespace causal
