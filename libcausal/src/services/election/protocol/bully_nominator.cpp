#include "services/election/protocol/bully_nominator.hpp"

#include <algorithm>

namespace causal::detail {

using kind = election_message::kind;

void bully_nominator::start(instant now) {
  stop();
  const auto& members = *members_;
  for (voter_index x = 0; x < members.size(); ++x)
    if (members.is_trusted(x) && members.is_higher(x))
      unasked_.push_back(x);
  std::sort(unasked_.begin(), unasked_.end(),
            [&members](voter_index x, voter_index y) {
              return members[x].priority < members[y].priority;
            });
  began_ = now;
  wave_size_ = 1;
  ask_next_wave(now);
}

void bully_nominator::stop() {
  unasked_.clear();
  awaited_.clear();
  deadline_ = never;
  won_ = false;
}

void bully_nominator::receive(voter_index from, const election_message& x,
                              bool is_candidate, instant now) {
  if (x.type == kind::election)
    members_->send(from, x.answer(kind::ok, is_candidate));
  if (x.type != kind::ok || x.sent != began_ || deadline_ == never)
    return;
  if (x.yes) {
    stop();
    return;
  }
  awaited_.erase(std::remove(awaited_.begin(), awaited_.end(), from),
                 awaited_.end());
  if (awaited_.empty())
    ask_next_wave(now);
}

void bully_nominator::advance(instant now) {
  if (now >= deadline_)
    ask_next_wave(now);
}

void bully_nominator::ask_next_wave(instant now) {
  awaited_.clear();
  for (; !unasked_.empty() && awaited_.size() < wave_size_;
       unasked_.pop_back()) {
    awaited_.push_back(unasked_.back());
    members_->send(unasked_.back(), {kind::election, {}, began_});
  }
  wave_size_ *= 4;
  won_ = awaited_.empty();
  deadline_ = won_ ? never : now + timing_.heartbeat();
}

} // namespace causal::detail
