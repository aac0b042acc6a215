#include "services/election/contender.hpp"

#include "services/election/bully_nominator.hpp"
#include "services/election/ring_nominator.hpp"

namespace causal::detail {

using kind = election_message::kind;

contender::contender(const election_options& options, size_t seats,
                     life_id life, term saved, moment now)
  : pace_{options.lease},
    sticky_(options.sticky),
    quorum_(options.quorum == election_quorum::none ? 1 : seats / 2 + 1),
    life_(life),
    now_(now),
    members_(seats, options.priority),
    voter_(pace_, saved, now),
    reachable_(seats, quorum_),
    support_(seats, quorum_),
    started_(now.steady),
    resting_until_(voter_.bound_until()) {
  if (options.algorithm == election_algorithm::ring)
    nominator_ = std::make_unique<ring_nominator>(members_, pace_);
  else
    nominator_ = std::make_unique<bully_nominator>(members_, pace_);
}

void contender::meet(seat who, int64_t priority, moment now) {
  set_time(now);
  present_ += members_[who].taken ? 0U : 1U;
  members_[who] = {priority, true, false};
  // Among members that start together, the highest gets the first try.
  if (members_.is_higher(who) && now.steady < started_ + pace_.lease)
    resting_until_ = now.steady + pace_.lease;
  proceed();
}

void contender::part(seat who, moment now) {
  set_time(now);
  present_ -= members_[who].taken ? 1U : 0U;
  members_[who].taken = false;
  suitors_.erase(who);
  // It may have said `ok`, or have had the token.
  if (phase_ == phase::nominating)
    enter(phase::idle, long_ago);
  proceed();
}

void contender::receive(seat from, const election_message& x, moment now) {
  set_time(now);
  if (members_[from].taken) {
    members_[from].suspect = false;
    switch (x.type) {
      case kind::canvass:
        on_canvass(from, x);
        break;
      case kind::pledge:
        on_pledge(from, x);
        break;
      case kind::claim:
        on_claim(from, x);
        break;
      case kind::coordinator:
        on_coordinator(from, x);
        break;
      case kind::grant:
        on_grant(from, x);
        break;
      case kind::stale:
      case kind::superseded:
        rumoured_ = std::max(rumoured_, x.known);
        // A claim that some voter has turned down may still have won.
        if (x.about == ballot_
            && phase_
                 == (x.type == kind::stale ? phase::claiming : phase::leading))
          stand_down();
        break;
      case kind::release:
        on_release(x);
        break;
      default:
        nominator_->receive(from, x, contends(), now.steady);
    }
  }
  proceed();
}

void contender::advance(moment now) {
  set_time(now);
  proceed();
}

void contender::saved(term x, moment now) {
  set_time(now);
  voter_.saved(x);
  proceed();
}

void contender::resign(moment now) {
  set_time(now);
  if (leads()) {
    stand_down();
    resigned_ = true;
  }
  proceed();
}

void contender::retire(moment now) {
  set_time(now);
  retired_ = true;
  stand_down();
  proceed();
}

void contender::release(moment now) {
  set_time(now);
  if (farewell_) {
    members_.broadcast(*farewell_);
    voter_.release(farewell_->about, now.steady);
    if (resigned_ || farewell_->yes)
      resting_until_ = now.steady + pace_.lease;
    farewell_.reset();
  }
  proceed();
}

instant contender::next_wake() const noexcept {
  auto result = nominator_->next_wake();
  auto asks_again = phase_ == phase::claiming || leads();
  for (auto x : {deadline_, resting_until_, voter_.bound_until(),
                 takeover_time(), reign_ ? reign_->until : never,
                 asks_again ? asked_ + pace_.beat() : never})
    if (x > now())
      result = std::min(result, x);
  return result;
}

void contender::set_time(moment now) {
  now_ = now;
  if (!reign_ || now.steady < reign_->until)
    return;
  if (leads()) {
    stand_down();
  } else {
    members_[reign_->leader].suspect = true;
    reign_.reset();
    // A failed attempt to take over must not put off the election.
    enter(phase::idle, long_ago);
  }
}

void contender::proceed() {
  nominator_->advance(now());
  auto is_late = now() >= deadline_;
  switch (phase_) {
    case phase::idle:
      if (!is_late || !may_stand())
        break;
      if (is_free() ? stranded_ : now() >= takeover_time())
        canvass();
      else if (is_free())
        nominate();
      break;
    case phase::nominating:
      if (!is_free() || !may_stand())
        enter(phase::idle, long_ago);
      // A partial partition can keep a nomination from ever ending.
      else if (nominator_->has_won() || is_late)
        canvass();
      break;
    case phase::canvassing:
      if (is_late) {
        stranded_ = !reachable_.has_quorum();
        enter(phase::idle, now() + (stranded_ ? 3 : 1) * pace_.beat());
      }
      break;
    case phase::claiming:
    case phase::leading:
      if (is_late) {
        ++late_claims_;
        stand_down();
      } else if (now() >= asked_ + pace_.beat()) {
        ask_for_lease();
      }
      break;
  }
  send_late_answers();
}

void contender::enter(phase next, instant deadline) {
  nominator_->stop();
  phase_ = next;
  deadline_ = deadline;
}

bool contender::may_stand() const noexcept {
  return present_ >= quorum_ && now() >= resting_until_ && !retired_
         && !farewell_;
}

instant contender::takeover_time() const noexcept {
  if (sticky_ || !reign_ || leads() || reign_->held == spared_
      || members_.is_higher(reign_->leader))
    return never;
  return following_since_ + pace_.probation();
}

} // namespace causal::detail
