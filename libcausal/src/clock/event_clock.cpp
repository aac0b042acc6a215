#include "clock/event_clock.hpp"

namespace causal::detail {

event_clock::event_clock(actor_uid owner, clock_mode mode) noexcept {
  now_.actor_ = owner;
  now_.keeps_vector_ = mode == clock_mode::hybrid;
  now_.incomplete_ = !now_.keeps_vector_;
}

void event_clock::forget(const actor_spans& retired) {
  now();
  now_.others_.forget(retired);
}

// An actor's vector grows only at a receive, apart from its own entry. So a
// vector that includes an actor's latest receive includes all other entries of
// that actor's vector. One lookup can then replace a merge, in either
// direction: the cause adds nothing, or its vector can be taken whole.
void event_clock::learn(const stamp& cause) {
  auto knows_all_of = [](const stamp& x, uint64_t count) {
    return count >= x.position_ - x.quiet_for_ && count != forgotten;
  };
  auto sender = cause.actor();
  auto is_same_sender
    = pending_entry_.count != 0 && pending_entry_.actor == sender;
  auto adds_nothing = [&](uint64_t count) {
    return !now_.incomplete_ && knows_all_of(cause, count);
  };
  auto& others = now_.others_;
  if (is_same_sender && adds_nothing(pending_entry_.count)) {
    pending_entry_.count = std::max(pending_entry_.count, cause.position_);
  } else if (!cause.incomplete_
             && knows_all_of(now_, cause.others_[now_.actor()])) {
    others = cause.others_;
    pending_entry_ = {sender, cause.position_};
  } else {
    now();
    auto known = others[sender];
    if (!adds_nothing(known))
      others.merge(cause.others_);
    if (known < cause.position_)
      pending_entry_ = {sender, cause.position_};
  }
  now_.incomplete_ |= cause.incomplete_;
}

void event_clock::apply_pending_entry() {
  now_.others_.append(pending_entry_);
  pending_entry_.count = 0;
}

} // namespace causal::detail
