// A member as a candidate, and as the leader.

#include "services/election/contender.hpp"

namespace causal::detail {

using kind = election_message::kind;

void contender::nominate() {
  // A ring takes longer the more members it has.
  auto round_trip = pace_.beat() / 8 * static_cast<int64_t>(present_);
  enter(phase::nominating, now() + pace_.lease + round_trip);
  nominator_->start(now());
  if (nominator_->has_won())
    canvass();
}

void contender::canvass() {
  enter(phase::canvassing, now() + 2 * pace_.beat());
  reachable_.clear();
  support_.clear();
  asked_ = now();
  election_message question{kind::canvass, {{}, life_}, asked_};
  if (quorum_ > 1)
    members_.broadcast(question);
  on_pledge(own_seat, question.answer(kind::pledge, true));
}

void contender::on_pledge(seat from, const election_message& x) {
  if (phase_ != phase::canvassing || x.about.life != life_ || x.sent != asked_)
    return;
  rumoured_ = std::max(rumoured_, x.known);
  reachable_.add(from, x.sent);
  if (x.yes)
    support_.add(from, x.sent);
  if (reachable_.has_quorum())
    stranded_ = false;
  if (is_free() && support_.has_quorum()) {
    claim();
  } else if (reachable_.has_quorum() && now() >= takeover_time()) {
    challenging_until_ = now() + 2 * pace_.beat();
    enter(phase::idle, now() + pace_.lease);
  }
}

void contender::claim() {
  enter(phase::claiming, now() + claim_time());
  auto known = std::max({voter_.highest(), rumoured_, latest_.number});
  ballot_ = {std::max(known + 1, now_.wall), life_};
  support_.clear();
  ask_for_lease();
}

pace::duration contender::claim_time() const noexcept {
  constexpr unsigned max_doublings = 5;
  return pace_.lease * (2 << std::min(late_claims_, max_doublings));
}

void contender::ask_for_lease() {
  asked_ = now();
  election_message request{leads() ? kind::coordinator : kind::claim, ballot_,
                           asked_};
  members_.broadcast(request);
  if (!leads())
    on_claim(own_seat, request);
  else if (voter_.renew(ballot_, now()))
    on_grant(own_seat, request.answer(kind::grant));
}

void contender::on_grant(seat from, const election_message& x) {
  if ((phase_ != phase::claiming && !leads()) || x.about != ballot_
      || x.sent > now())
    return;
  // The voter's promise began some time after the request was sent.
  support_.add(from, x.sent);
  if (!support_.has_quorum() || support_.since() + pace_.tenure() <= now())
    return;
  reign_ = {own_seat, ballot_, support_.since() + pace_.tenure()};
  if (!leads()) {
    enter(phase::leading, never);
    latest_ = ballot_;
    late_claims_ = 0;
    resigned_ = false;
    ask_for_lease();
  } else if (x.yes && now() < x.sent + 2 * pace_.beat()) {
    stand_down();
    farewell_->yes = true;
    farewell_->candidate = members_[from].priority;
  }
}

void contender::stand_down() {
  election_message release{kind::release, ballot_, now()};
  if (leads()) {
    reign_.reset();
    farewell_ = release;
  } else if (phase_ == phase::claiming) {
    members_.broadcast(release);
    voter_.release(ballot_, now());
  }
  // Not at once, or two candidates could keep each other busy.
  enter(phase::idle, now() + pace_.beat() / 4);
}

} // namespace causal::detail
