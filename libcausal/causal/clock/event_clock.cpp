#include "causal/clock/event_clock.hpp"

#include <algorithm>

namespace causal::detail {

event_clock::event_clock(actor_uid owner, clock_mode mode) noexcept
  : mode_(mode) {
  now_.time_.actor = owner;
  now_.pruned_ = mode == clock_mode::lamport;
}

void event_clock::receive(const stamp& cause, wall_time wall) {
  if (!cause.empty() && cause.actor() != now_.actor()) {
    now_.lamport_ = std::max(now_.lamport_, cause.lamport_);
    catch_up(now_.time_, cause.time_);
    if (mode_ == clock_mode::hybrid)
      learn(cause);
  }
  tick(wall);
}

void event_clock::learn(const stamp& cause) {
  // A sender that knows the event at which this actor last learned anything
  // knows all that this actor knows, so one lookup replaces the merge.
  if (!cause.pruned_ && cause.others_[now_.actor()] >= learned_at_)
    now_.others_.overwrite(cause.others_);
  else
    now_.others_.merge(cause.others_);
  now_.others_.raise(cause.actor(), cause.position_);
  now_.pruned_ |= cause.pruned_;
  learned_at_ = now_.position_ + 1;
}

} // namespace causal::detail
