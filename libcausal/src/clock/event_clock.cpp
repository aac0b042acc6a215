#include "clock/event_clock.hpp"

namespace causal::detail {

event_clock::event_clock(actor_uid owner, clock_mode mode) noexcept {
  now_.actor_ = owner;
  now_.keeps_vector_ = mode == clock_mode::hybrid;
  now_.incomplete_ = !now_.keeps_vector_;
}

void event_clock::forget(const actor_spans& gone) {
  now();
  now_.others_.forget(gone);
}

// Whoever knows the event at which an actor last learned anything knows all
// that this actor knows. So one lookup can replace a merge, in either
// direction.
void event_clock::learn(const stamp& cause) {
  auto knows_all_of = [](const stamp& x, uint64_t count) {
    return count >= x.position_ - x.quiet_for_ && count != forgotten;
  };
  auto sender = cause.actor();
  auto is_same_sender = news_.count != 0 && news_.actor == sender;
  auto has_no_news = [&](uint64_t count) {
    return !now_.incomplete_ && knows_all_of(cause, count);
  };
  auto& others = now_.others_;
  if (is_same_sender && has_no_news(news_.count)) {
    news_.count = std::max(news_.count, cause.position_);
  } else if (!cause.incomplete_
             && knows_all_of(now_, cause.others_[now_.actor()])) {
    others = cause.others_;
    news_ = {sender, cause.position_};
  } else {
    now();
    auto known = others[sender];
    if (!has_no_news(known))
      others.merge(cause.others_);
    if (known < cause.position_)
      news_ = {sender, cause.position_};
  }
  now_.incomplete_ |= cause.incomplete_;
}

void event_clock::enter_news() {
  now_.others_.append(news_);
  news_.count = 0;
}

} // namespace causal::detail
