#pragma once

// How far one clock is from another, from the times that a probe has seen.

#include "causal/clock/dense_clock.hpp"

#include <chrono>
#include <optional>
#include <vector>

namespace causal::detail {

/// One probe. The first and last times are by the local clock.
struct round_trip {
  wall_time sent;
  wall_time arrived;
  wall_time answered;
  wall_time returned;
};

/// What to add to the local clock. The truth is within `error` of it.
struct clock_offset {
  std::chrono::nanoseconds value{};
  std::chrono::nanoseconds error{};
};

/// Takes the answer's time to be from the middle of the round trip (Cristian,
/// 1989). Neither way takes less than `min_transit`.
clock_offset cristian_offset(const round_trip& x,
                             std::chrono::nanoseconds min_transit);

/// The same, but leaves out the time that the other node took, as NTP does.
clock_offset ntp_offset(const round_trip& x,
                        std::chrono::nanoseconds min_transit);

/// Averages the offsets that are within `tolerance` of their median (Gusella
/// and Zatti, 1989).
/// @pre `offsets` is not empty.
clock_offset berkeley_average(std::vector<clock_offset> offsets,
                              std::chrono::nanoseconds tolerance);

} // namespace causal::detail
