#include "causal/clock/event_clock.hpp"

namespace causal::detail {

event_clock::event_clock(actor_uid owner, clock_mode mode) noexcept
  : mode_(mode) {
  now_.time_.actor = owner;
  now_.pruned_ = mode == clock_mode::lamport;
}

void event_clock::learn(const stamp& cause) {
  // A sender that knows the event at which this actor last learned anything
  // knows all that this actor knows, so one lookup replaces the merge.
  if (cause.others_.descends_from(now_.others_)
      || (!cause.pruned_ && cause.others_[now_.actor()] >= learned_at_)) {
    now_.others_ = cause.others_;
    now_.others_.append(cause.actor(), cause.position_);
  } else {
    now_.others_.merge(cause.others_);
    now_.others_.raise(cause.actor(), cause.position_);
  }
  now_.pruned_ |= cause.pruned_;
  learned_at_ = now_.position_ + 1;
}

} // namespace causal::detail
