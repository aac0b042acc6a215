// A member as a candidate, and as the leader.

#include "services/election/protocol/lease_election.hpp"

namespace causal::detail {

using kind = election_message::kind;

void lease_election::nominate() {
  // A ring takes longer the more members it has.
  auto round_trip = timing_.heartbeat() / 8 * static_cast<int64_t>(connected_);
  enter(phase::nominating, now() + timing_.lease + round_trip);
  nominator_->start(now());
  if (nominator_->has_won())
    pre_vote();
}

void lease_election::pre_vote() {
  enter(phase::pre_voting, now() + 2 * timing_.heartbeat());
  reachable_.clear();
  support_.clear();
  asked_ = now();
  election_message question{kind::pre_vote, {{}, incarnation_}, asked_};
  if (quorum_ > 1)
    members_.broadcast(question);
  on_pre_vote_reply(own_index, question.answer(kind::pre_vote_reply, true));
}

void lease_election::on_pre_vote_reply(voter_index from,
                                       const election_message& x) {
  if (phase_ != phase::pre_voting || x.about.incarnation != incarnation_
      || x.sent != asked_)
    return;
  highest_reported_ = std::max(highest_reported_, x.known);
  reachable_.add(from, x.sent);
  if (x.yes)
    support_.add(from, x.sent);
  if (reachable_.has_quorum())
    isolated_ = false;
  if (is_free() && support_.has_quorum()) {
    claim();
  } else if (reachable_.has_quorum() && now() >= takeover_time()) {
    wants_takeover_until_ = now() + 2 * timing_.heartbeat();
    enter(phase::idle, now() + timing_.lease);
  }
}

void lease_election::claim() {
  enter(phase::claiming, now() + claim_time());
  auto known = std::max({voter_.highest(), highest_reported_, latest_.number});
  ballot_ = {std::max(known + 1, now_.wall), incarnation_};
  support_.clear();
  ask_for_lease();
}

lease_timing::duration lease_election::claim_time() const noexcept {
  constexpr unsigned max_doublings = 5;
  return timing_.lease * (2 << std::min(late_claims_, max_doublings));
}

void lease_election::ask_for_lease() {
  asked_ = now();
  election_message request{leads() ? kind::coordinator : kind::claim, ballot_,
                           asked_};
  members_.broadcast(request);
  if (!leads())
    on_claim(own_index, request);
  else if (voter_.renew(ballot_, now()))
    on_grant(own_index, request.answer(kind::grant));
}

void lease_election::on_grant(voter_index from, const election_message& x) {
  if ((phase_ != phase::claiming && !leads()) || x.about != ballot_
      || x.sent > now())
    return;
  // The lease counts from when the request was sent, since the voter's promise
  // began no earlier than that.
  support_.add(from, x.sent);
  if (!support_.has_quorum()
      || support_.since() + timing_.leader_lease() <= now())
    return;
  leader_ = {own_index, ballot_, support_.since() + timing_.leader_lease()};
  if (!leads()) {
    enter(phase::leading, never);
    latest_ = ballot_;
    late_claims_ = 0;
    resigned_ = false;
    ask_for_lease();
  } else if (x.yes && now() < x.sent + 2 * timing_.heartbeat()) {
    // A higher member has asked to take over.
    step_down();
    pending_release_->yes = true;
    pending_release_->candidate = members_[from].priority;
  }
}

void lease_election::step_down() {
  election_message release{kind::release, ballot_, now()};
  if (leads()) {
    leader_.reset();
    pending_release_ = release;
  } else if (phase_ == phase::claiming) {
    members_.broadcast(release);
    voter_.release(ballot_, now());
  }
  // It waits before the next attempt, or two candidates could keep defeating
  // each other.
  enter(phase::idle, now() + timing_.heartbeat() / 4);
}

} // namespace causal::detail
