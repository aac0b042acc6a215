// A member as a voter, and as a follower.

#include "services/election/protocol/lease_election.hpp"

#include <utility>

namespace causal::detail {

using kind = election_message::kind;

void lease_election::on_pre_vote(voter_index from, const election_message& x) {
  // The members' leases do not expire at quite the same time, so a no may soon
  // be a yes. `send_late_answers` sends each yes.
  open_pre_votes_[from] = {x, now() + 2 * timing_.heartbeat()};
  if (!would_vote_for(from))
    members_.send(from, x.answer(kind::pre_vote_reply));
}

bool lease_election::would_vote_for(voter_index candidate) const noexcept {
  return is_free() && (members_.is_higher(candidate) || !is_candidate());
}

void lease_election::on_claim(voter_index from, const election_message& x) {
  if (phase_ == phase::claiming && members_.is_higher(from))
    step_down();
  if (leader_)
    return;
  auto verdict = voter_.claim(x.about, now());
  if (verdict == voter::verdict::granted)
    unsaved_grant_ = {from, x.answer(kind::grant)};
  else if (verdict == voter::verdict::stale && from == own_index)
    step_down();
  else if (verdict == voter::verdict::stale)
    members_.send(from, x.answer(kind::stale, false, voter_.highest()));
}

void lease_election::on_coordinator(voter_index from,
                                    const election_message& x) {
  if (x.about < latest_) {
    members_.send(from, x.answer(kind::superseded, false, latest_.number));
    return;
  }
  if (x.about == latest_ && latest_is_over_)
    return;
  if (!leader_ || leader_->held != x.about) {
    step_down();
    latest_ = x.about;
    latest_is_over_ = false;
    following_since_ = now();
    wants_takeover_until_ = long_ago;
    late_claims_ = 0;
    isolated_ = false;
    if (std::exchange(resigned_, false)) {
      successor_ = x.about;
      backoff_until_ = now();
    }
    for (voter_index other = 0; other < members_.size(); ++other)
      members_[other].suspect = false;
  } else if (leader_->until < now() + timing_.lease / 2) {
    following_since_ = now();
  }
  leader_ = {from, x.about, now() + timing_.lease};
  if (voter_.renew(x.about, now()))
    members_.send(from, x.answer(kind::grant, now() < wants_takeover_until_));
}

void lease_election::on_release(const election_message& x) {
  voter_.release(x.about, now());
  if (x.about == latest_)
    latest_is_over_ = true;
  if (!leader_ || leader_->held != x.about || leads())
    return;
  leader_.reset();
  // If the leader has named a successor, that skips the nomination, and the
  // others give it a head start.
  if (!x.yes)
    enter(phase::idle, long_ago);
  else if (x.candidate == members_.own_priority() && may_run())
    pre_vote();
  else
    enter(phase::idle, now() + timing_.heartbeat());
}

void lease_election::send_late_answers() {
  if (unsaved_grant_ && voter_.is_saved(unsaved_grant_->what.about)) {
    auto [to, grant] = *std::exchange(unsaved_grant_, std::nullopt);
    if (to == own_index)
      on_grant(to, grant);
    else
      members_.send(to, grant);
  }
  for (auto at = open_pre_votes_.begin(); at != open_pre_votes_.end();) {
    const auto& [question, until] = at->second;
    auto is_due = now() < until && would_vote_for(at->first);
    if (is_due)
      members_.send(at->first, question.answer(kind::pre_vote_reply, true,
                                               voter_.highest()));
    at = is_due || now() >= until ? open_pre_votes_.erase(at) : std::next(at);
  }
}

} // namespace causal::detail
