#include "causal/election/bully.hpp"

namespace causal::detail {

using kind = bully_message::kind;

void bully::update(std::set<member_id> members, outbox& out) {
  for (auto known : members_) {
    if (members.count(known) != 0)
      continue;
    if (current_ && current_->leader == known)
      current_.reset();
    if (halting_)
      halting_->erase(known);
  }
  members_ = std::move(members);
  proceed(out);
}

void bully::receive(const bully_message& x, outbox& out) {
  if (members_.count(x.from) == 0)
    return;
  switch (x.type) {
    case kind::election:
      // Any other member answers by winning, or by ending.
      if (leads())
        send(kind::coordinator, x.from, out);
      break;
    case kind::halt:
      if (leads())
        current_.reset();
      send(kind::ok, x.from, out);
      break;
    case kind::ok:
      if (halting_)
        halting_->erase(x.from);
      break;
    case kind::coordinator:
      if (x.number > latest_term_) {
        current_ = {x.from, x.number};
        latest_term_ = x.number;
      }
      break;
  }
  proceed(out);
}

void bully::proceed(outbox& out) {
  if (auto highest = *members_.rbegin(); highest != self_) {
    halting_.reset();
    if (!current_ && asked_ != highest) {
      asked_ = highest;
      send(kind::election, highest, out);
    }
    return;
  }
  if (leads())
    return;
  if (!halting_) {
    halting_.emplace(members_.begin(), std::prev(members_.end()));
    for (auto lower : *halting_)
      send(kind::halt, lower, out);
  }
  if (!halting_->empty())
    return;
  halting_.reset();
  latest_term_ = next_term_();
  current_ = {self_, latest_term_};
  for (auto other : members_)
    if (other != self_)
      send(kind::coordinator, other, out);
}

void bully::send(kind type, member_id to, outbox& out) const {
  out.push_back({type, self_, to, latest_term_});
}

} // namespace causal::detail
