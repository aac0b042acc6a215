#pragma once

#include <cstdint>

namespace causal {

enum class time_algorithm : uint8_t {
  /// Follows the reference node, by the time in its answers.
  cristian,
  /// Follows the reference node, by when it got each probe and answered it.
  ntp,
  /// Follows the average of the group, which the reference node works out.
  berkeley,
};

} // namespace causal
