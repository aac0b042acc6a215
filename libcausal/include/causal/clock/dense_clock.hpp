#pragma once

#include "causal/clock/actor_uid.hpp"

#include <chrono>
#include <cstdint>
#include <functional>
#include <string>

namespace causal {

using wall_time = std::chrono::time_point<std::chrono::system_clock,
                                          std::chrono::nanoseconds>;

/// A reading of a hybrid logical clock: wall time, made dense enough that no
/// two events share a value.
struct dense_time : detail::ordered<dense_time> {
  constexpr dense_time() noexcept = default;

  constexpr dense_time(wall_time wall, uint32_t count,
                       actor_uid owner = {}) noexcept
    : physical(wall), logical(count), actor(owner) {}

  /// @private
  constexpr auto sort_key() const noexcept {
    return std::tuple{physical, logical, actor};
  }

  /// The latest wall time that the event knew of.
  wall_time physical;
  /// Orders the events that share a physical part.
  uint32_t logical = 0;
  /// Breaks ties between actors.
  actor_uid actor;
};

/// Renders as `nanoseconds+logical`.
std::string to_string(const dense_time& x);

namespace detail {

/// Reads the system clock at the kernel's tick (1 to 10 ms) where that is
/// cheaper. The logical part orders the events in between.
wall_time coarse_wall_time() noexcept;

/// Moves `x` past its present value, and up to `wall`.
constexpr void advance(dense_time& x, wall_time wall) noexcept {
  if (wall > x.physical) {
    x.physical = wall;
    x.logical = 0;
  } else if (++x.logical == 0) {
    x.physical += std::chrono::nanoseconds{1};
  }
}

/// Moves `x` up to `seen`, keeping its actor.
constexpr void catch_up(dense_time& x, const dense_time& seen) noexcept {
  if (std::tie(x.physical, x.logical) < std::tie(seen.physical, seen.logical)) {
    x.physical = seen.physical;
    x.logical = seen.logical;
  }
}

} // namespace detail

/// A clock that stays near wall time but never stands still or runs backwards,
/// whatever the wall clock does, and is later at a receive than at its send.
class dense_clock {
public:
  using wall_clock = std::function<wall_time()>;

  explicit dense_clock(actor_uid owner,
                       wall_clock wall = detail::coarse_wall_time);

  /// The time of the latest event.
  dense_time now() const noexcept { return now_; }

  /// Counts a send or a local event.
  dense_time tick();

  /// Counts the receive of a message that was sent at `sent`.
  dense_time receive(const dense_time& sent);

private:
  dense_time now_;
  wall_clock wall_;
};

} // namespace causal
