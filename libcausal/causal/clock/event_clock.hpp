#pragma once

#include "causal/clock/stamp.hpp"

#include <algorithm>

namespace causal::detail {

enum class clock_mode : uint8_t { hybrid, lamport };

/// The three clocks of one actor, advanced together.
class event_clock {
public:
  event_clock(actor_uid owner, clock_mode mode) noexcept;

  /// The stamp of the latest event.
  const stamp& now() const noexcept { return now_; }

  group_past& groups() noexcept { return now_.groups_; }

  /// Counts an event that learns nothing.
  void tick(wall_time wall) noexcept {
    ++now_.lamport_;
    ++now_.position_;
    advance(now_.time_, wall);
  }

  /// Counts an event that follows `cause`, unless that is empty. Dense time
  /// does not follow a cause that is too far `ahead`.
  void receive(const stamp& cause, wall_time wall, bool ahead = false) {
    if (!cause.empty() && cause.actor() != now_.actor()) {
      now_.lamport_ = std::max(now_.lamport_, cause.lamport_);
      if (!ahead)
        catch_up(now_.time_, cause.time_);
      if (mode_ == clock_mode::hybrid)
        learn(cause);
      now_.groups_.merge(cause.groups_);
    }
    tick(wall);
  }

  /// Makes the next event later than these.
  void skip_to(uint64_t lamport, const dense_time& time) noexcept {
    now_.lamport_ = std::max(now_.lamport_, lamport);
    catch_up(now_.time_, time);
  }

private:
  void learn(const stamp& cause);

  stamp now_;
  /// The position of the latest event that may have changed `now_.others_`.
  uint64_t learned_at_ = 0;
  clock_mode mode_;
};

} // namespace causal::detail
