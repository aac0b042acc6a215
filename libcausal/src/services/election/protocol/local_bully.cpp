#include "services/election/protocol/local_bully.hpp"

#include <utility>

namespace causal::detail {

using kind = bully_message::kind;

void local_bully::update(bully_membership latest, outbox& out) {
  if (latest.round != membership_.round) {
    halting_.reset();
    asked_ = false;
  }
  for (auto known : membership_.members) {
    if (latest.members.count(known) != 0)
      continue;
    if (current_ && current_->leader == known)
      current_.reset();
    if (halting_)
      halting_->erase(known);
  }
  membership_ = std::move(latest);
  proceed(out);
}

void local_bully::receive(const bully_message& x, outbox& out) {
  if (membership_.members.count(x.from) == 0)
    return;
  switch (x.type) {
    case kind::election:
      // A nominee that does not lead yet need not answer: it will send
      // `coordinator` to all when it wins, or else it will end.
      if (leads())
        send(kind::coordinator, x.from, out);
      break;
    case kind::halt:
      if (x.round == membership_.round) {
        resign();
        send(kind::ok, x.from, out);
      }
      break;
    case kind::ok:
      if (halting_ && x.round == membership_.round)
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
  if (membership_.nominee != self_) {
    if (!current_ && !std::exchange(asked_, true))
      send(kind::election, membership_.nominee, out);
    return;
  }
  if (leads())
    return;
  if (!halting_) {
    halting_ = membership_.members;
    halting_->erase(self_);
    for (auto other : *halting_)
      send(kind::halt, other, out);
  }
  if (!halting_->empty())
    return;
  halting_.reset();
  latest_term_ = next_term_();
  current_ = {self_, latest_term_};
  for (auto other : membership_.members)
    if (other != self_)
      send(kind::coordinator, other, out);
}

void local_bully::send(kind type, member_id to, outbox& out) const {
  out.push_back({type, self_, to, membership_.round, latest_term_});
}

} // namespace causal::detail
