#include "services/election/local_bully.hpp"

#include <utility>

namespace causal::detail {

using kind = bully_message::kind;

void local_bully::update(lineup latest, outbox& out) {
  if (latest.round != lineup_.round) {
    halting_.reset();
    asked_ = false;
  }
  for (auto known : lineup_.members) {
    if (latest.members.count(known) != 0)
      continue;
    if (current_ && current_->leader == known)
      current_.reset();
    if (halting_)
      halting_->erase(known);
  }
  lineup_ = std::move(latest);
  proceed(out);
}

void local_bully::receive(const bully_message& x, outbox& out) {
  if (lineup_.members.count(x.from) == 0)
    return;
  switch (x.type) {
    case kind::election:
      // Any other member answers by winning, or by ending.
      if (leads())
        send(kind::coordinator, x.from, out);
      break;
    case kind::halt:
      if (x.round == lineup_.round) {
        resign();
        send(kind::ok, x.from, out);
      }
      break;
    case kind::ok:
      if (halting_ && x.round == lineup_.round)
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

void local_bully::resign() noexcept {
  if (leads())
    current_.reset();
}

void local_bully::proceed(outbox& out) {
  if (lineup_.favourite != self_) {
    if (!current_ && !std::exchange(asked_, true))
      send(kind::election, lineup_.favourite, out);
    return;
  }
  if (leads())
    return;
  if (!halting_) {
    halting_ = lineup_.members;
    halting_->erase(self_);
    for (auto other : *halting_)
      send(kind::halt, other, out);
  }
  if (!halting_->empty())
    return;
  halting_.reset();
  latest_term_ = next_term_();
  current_ = {self_, latest_term_};
  for (auto other : lineup_.members)
    if (other != self_)
      send(kind::coordinator, other, out);
}

void local_bully::send(kind type, member_id to, outbox& out) const {
  out.push_back({type, self_, to, lineup_.round, latest_term_});
}

} // namespace causal::detail
