#include "services/election/protocol/ring_nominator.hpp"

#include <algorithm>

namespace causal::detail {

using kind = election_message::kind;

namespace {

/// Orders priorities by how far round the ring they are from `origin`, which is
/// itself the farthest.
auto distance(int64_t origin, int64_t x) noexcept {
  return std::pair{x <= origin, x};
}

} // namespace

void ring_nominator::start(instant now) {
  stop();
  began_ = now;
  pass_on({kind::token, {}, now, {}, members_->own_priority()}, now);
}

void ring_nominator::stop() {
  hops_.erase({kind::token, members_->own_priority()});
  began_.reset();
  won_ = false;
}

void ring_nominator::receive(voter_index from, const election_message& x,
                             bool is_candidate, instant now) {
  if (x.type == kind::ack) {
    auto at = hops_.find({x.yes ? kind::elected : kind::token, x.candidate});
    if (at != hops_.end() && at->second.what.sent == x.sent)
      at->second.deadline = never;
    return;
  }
  if (x.type != kind::token && x.type != kind::elected)
    return;
  members_->send(from, x.answer(kind::ack, x.type == kind::elected));
  auto own = members_->own_priority();
  if (x.candidate == own) {
    on_return(x, now);
    return;
  }
  // If an acknowledgement is late, the message is also sent to the next
  // successor, so there are two copies. The second ends here.
  auto seen = hops_.find({x.type, x.candidate});
  if (seen != hops_.end() && seen->second.what.sent == x.sent)
    return;
  // A lower token ends at a candidate, which sends a token of its own as soon
  // as it knows no leader.
  if (x.type == kind::token && x.candidate < own && is_candidate)
    return;
  if (x.type == kind::elected && x.candidate > own)
    stop();
  pass_on(x, now);
}

void ring_nominator::advance(instant now) {
  for (;;) {
    auto late = std::find_if(hops_.begin(), hops_.end(), [&](const auto& x) {
      const auto& [what, to, deadline] = x.second;
      return deadline <= now
             || (deadline != never && !(*members_)[to].connected);
    });
    if (late == hops_.end())
      return;
    auto failed = late->second;
    hops_.erase(late);
    (*members_)[failed.to].suspect = true;
    pass_on(failed.what, now);
  }
}

instant ring_nominator::next_wake() const noexcept {
  auto result = never;
  for (const auto& x : hops_)
    result = std::min(result, x.second.deadline);
  return result;
}

void ring_nominator::pass_on(const election_message& x, instant now) {
  auto to = successor();
  auto own = members_->own_priority();
  if (to == own_index) {
    if (x.candidate == own)
      on_return(x, now);
    return;
  }
  if (distance(own, x.candidate) < distance(own, (*members_)[to].priority))
    return;
  // Only members that return with new priorities can fill the table.
  if (hops_.size() >= 2 * members_->size())
    hops_.clear();
  hops_[{x.type, x.candidate}] = {x, to, now + timing_.heartbeat()};
  members_->send(to, x);
}

void ring_nominator::on_return(const election_message& x, instant now) {
  if (x.type != kind::token || x.sent != began_ || won_)
    return;
  won_ = true;
  pass_on(x.answer(kind::elected), now);
}

voter_index ring_nominator::successor() const noexcept {
  const auto& members = *members_;
  auto own = members.own_priority();
  auto best = own_index;
  for (voter_index x = 0; x < members.size(); ++x)
    if (members.is_trusted(x)
        && distance(own, members[x].priority)
             < distance(own, members[best].priority))
      best = x;
  return best;
}

} // namespace causal::detail
