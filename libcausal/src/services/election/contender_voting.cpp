// A member as a voter, and as a follower.

#include "services/election/contender.hpp"

#include <utility>

namespace causal::detail {

using kind = election_message::kind;

void contender::on_canvass(seat from, const election_message& x) {
  // Leases do not run out at quite the same time, so a no may soon be a yes.
  suitors_[from] = {x, now() + 2 * pace_.beat()};
  if (!would_vote_for(from))
    members_.send(from, x.answer(kind::pledge));
}

bool contender::would_vote_for(seat candidate) const noexcept {
  return is_free() && (members_.is_higher(candidate) || !contends());
}

void contender::on_claim(seat from, const election_message& x) {
  if (phase_ == phase::claiming && members_.is_higher(from))
    stand_down();
  if (reign_)
    return;
  auto verdict = voter_.claim(x.about, now());
  if (verdict == voter::verdict::granted)
    unsaved_grant_ = {from, x.answer(kind::grant)};
  else if (verdict == voter::verdict::stale && from == own_seat)
    stand_down();
  else if (verdict == voter::verdict::stale)
    members_.send(from, x.answer(kind::stale, false, voter_.highest()));
}

void contender::on_coordinator(seat from, const election_message& x) {
  if (x.about < latest_) {
    members_.send(from, x.answer(kind::superseded, false, latest_.number));
    return;
  }
  if (x.about == latest_ && latest_is_over_)
    return;
  if (!reign_ || reign_->held != x.about) {
    stand_down();
    latest_ = x.about;
    latest_is_over_ = false;
    following_since_ = now();
    challenging_until_ = long_ago;
    late_claims_ = 0;
    stranded_ = false;
    if (std::exchange(resigned_, false)) {
      spared_ = x.about;
      resting_until_ = now();
    }
    for (seat other = 0; other < members_.size(); ++other)
      members_[other].suspect = false;
  } else if (reign_->until < now() + pace_.lease / 2) {
    following_since_ = now();
  }
  reign_ = {from, x.about, now() + pace_.lease};
  if (voter_.renew(x.about, now()))
    members_.send(from, x.answer(kind::grant, now() < challenging_until_));
}

void contender::on_release(const election_message& x) {
  voter_.release(x.about, now());
  if (x.about == latest_)
    latest_is_over_ = true;
  if (!reign_ || reign_->held != x.about || leads())
    return;
  reign_.reset();
  if (!x.yes)
    enter(phase::idle, long_ago);
  else if (x.candidate == members_.own_priority() && may_stand())
    canvass();
  else
    enter(phase::idle, now() + pace_.beat());
}

void contender::send_late_answers() {
  if (unsaved_grant_ && voter_.is_saved(unsaved_grant_->what.about)) {
    auto [to, grant] = *std::exchange(unsaved_grant_, std::nullopt);
    if (to == own_seat)
      on_grant(to, grant);
    else
      members_.send(to, grant);
  }
  for (auto at = suitors_.begin(); at != suitors_.end();) {
    const auto& [question, until] = at->second;
    auto is_due = now() < until && would_vote_for(at->first);
    if (is_due)
      members_.send(at->first,
                    question.answer(kind::pledge, true, voter_.highest()));
    at = is_due || now() >= until ? suitors_.erase(at) : std::next(at);
  }
}

} // namespace causal::detail
