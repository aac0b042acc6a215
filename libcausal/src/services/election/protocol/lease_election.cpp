#include "services/election/protocol/lease_election.hpp"

#include "services/election/protocol/bully_nominator.hpp"
#include "services/election/protocol/ring_nominator.hpp"

namespace causal::detail {

using kind = election_message::kind;

lease_election::lease_election(const election_options& options, size_t size,
                               election_incarnation incarnation, term saved,
                               moment now)
  : timing_{options.lease},
    sticky_(options.sticky),
    quorum_(options.quorum == election_quorum::none ? 1 : size / 2 + 1),
    incarnation_(incarnation),
    now_(now),
    members_(size, options.priority),
    voter_(timing_, saved, now),
    reachable_(size, quorum_),
    support_(size, quorum_),
    started_(now.steady),
    backoff_until_(voter_.bound_until()) {
  if (options.algorithm == election_algorithm::ring)
    nominator_ = std::make_unique<ring_nominator>(members_, timing_);
  else
    nominator_ = std::make_unique<bully_nominator>(members_, timing_);
}

void lease_election::connect(voter_index who, int64_t priority, moment now) {
  set_time(now);
  connected_ += members_[who].connected ? 0U : 1U;
  members_[who] = {priority, true, false};
  // Among members that start together, the highest gets the first try.
  if (members_.is_higher(who) && now.steady < started_ + timing_.lease)
    backoff_until_ = now.steady + timing_.lease;
  proceed();
}

void lease_election::disconnect(voter_index who, moment now) {
  set_time(now);
  connected_ -= members_[who].connected ? 1U : 0U;
  members_[who].connected = false;
  open_pre_votes_.erase(who);
  // The nomination may be waiting for that member, which may have said `ok` or
  // have had the token. So it starts again.
  if (phase_ == phase::nominating)
    enter(phase::idle, long_ago);
  proceed();
}

void lease_election::receive(voter_index from, const election_message& x,
                             moment now) {
  set_time(now);
  if (members_[from].connected) {
    members_[from].suspect = false;
    switch (x.type) {
      case kind::pre_vote:
        on_pre_vote(from, x);
        break;
      case kind::pre_vote_reply:
        on_pre_vote_reply(from, x);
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
        highest_reported_ = std::max(highest_reported_, x.known);
        // `stale` ends only a claim that is still open: one that a single voter
        // has refused may have won a majority since.
        if (x.about == ballot_
            && phase_
                 == (x.type == kind::stale ? phase::claiming : phase::leading))
          step_down();
        break;
      case kind::release:
        on_release(x);
        break;
      default:
        nominator_->receive(from, x, is_candidate(), now.steady);
    }
  }
  proceed();
}

void lease_election::advance(moment now) {
  set_time(now);
  proceed();
}

void lease_election::saved(term x, moment now) {
  set_time(now);
  voter_.saved(x);
  proceed();
}

void lease_election::resign(moment now) {
  set_time(now);
  if (leads()) {
    step_down();
    resigned_ = true;
  }
  proceed();
}

void lease_election::retire(moment now) {
  set_time(now);
  retired_ = true;
  step_down();
  proceed();
}

void lease_election::release(moment now) {
  set_time(now);
  if (pending_release_) {
    members_.broadcast(*pending_release_);
    voter_.release(pending_release_->about, now.steady);
    if (resigned_ || pending_release_->yes)
      backoff_until_ = now.steady + timing_.lease;
    pending_release_.reset();
  }
  proceed();
}

instant lease_election::next_wake() const noexcept {
  auto result = nominator_->next_wake();
  auto asks_again = phase_ == phase::claiming || leads();
  for (auto x : {deadline_, backoff_until_, voter_.bound_until(),
                 takeover_time(), leader_ ? leader_->until : never,
                 asks_again ? asked_ + timing_.heartbeat() : never})
    if (x > now())
      result = std::min(result, x);
  return result;
}

void lease_election::set_time(moment now) {
  now_ = now;
  if (!leader_ || now.steady < leader_->until)
    return;
  if (leads()) {
    step_down();
  } else {
    members_[leader_->index].suspect = true;
    leader_.reset();
    // A failed attempt to take over must not put off the election.
    enter(phase::idle, long_ago);
  }
}

void lease_election::proceed() {
  nominator_->advance(now());
  auto is_late = now() >= deadline_;
  switch (phase_) {
    case phase::idle:
      if (!is_late || !may_run())
        break;
      if (is_free() ? isolated_ : now() >= takeover_time())
        pre_vote();
      else if (is_free())
        nominate();
      break;
    case phase::nominating:
      if (!is_free() || !may_run())
        enter(phase::idle, long_ago);
      // A partial partition can keep a nomination from ever ending.
      else if (nominator_->has_won() || is_late)
        pre_vote();
      break;
    case phase::pre_voting:
      if (is_late) {
        isolated_ = !reachable_.has_quorum();
        enter(phase::idle, now() + (isolated_ ? 3 : 1) * timing_.heartbeat());
      }
      break;
    case phase::claiming:
    case phase::leading:
      if (is_late) {
        ++late_claims_;
        step_down();
      } else if (now() >= asked_ + timing_.heartbeat()) {
        ask_for_lease();
      }
      break;
  }
  send_late_answers();
}

void lease_election::enter(phase next, instant deadline) {
  nominator_->stop();
  phase_ = next;
  deadline_ = deadline;
}

bool lease_election::may_run() const noexcept {
  return connected_ >= quorum_ && now() >= backoff_until_ && !retired_
         && !pending_release_;
}

instant lease_election::takeover_time() const noexcept {
  if (sticky_ || !leader_ || leads() || leader_->held == successor_
      || members_.is_higher(leader_->index))
    return never;
  return following_since_ + timing_.takeover_delay();
}

} // namespace causal::detail
