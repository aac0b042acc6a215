#include "services/termination/protocol/counting_detector.hpp"

#include <algorithm>

namespace causal::detail {

void counting_detector::end_work(const work_tally& done) {
  own_ += done;
  if (open_work_ > 0 && --open_work_ == 0)
    on_idle();
}

uint64_t counting_detector::depart(link_id to) {
  auto& other = neighbours_[to];
  ++other.balance;
  if (!std::exchange(other.has_been_sent_to, true)) {
    other.awaits_reply = true;
    begin_work();
  }
  return clock_;
}

void counting_detector::arrive(link_id from, uint64_t clock) {
  auto& other = neighbours_[from];
  --other.balance;
  clock_ = std::max(clock_, clock);
  if (!std::exchange(other.has_replied, true))
    send(from, {from == parent_ ? control_signal::kind::child
                                : control_signal::kind::not_child});
  on_message();
}

void counting_detector::receive(link_id from, const control_signal& x) {
  auto other = neighbours_.find(from);
  if (other == neighbours_.end())
    return;
  if (x.type == control_signal::kind::terminated) {
    pass_to_root(x.tally);
  } else if (x.type > control_signal::kind::not_child) {
    on_signal(from, x);
  } else if (std::exchange(other->second.awaits_reply, false)) {
    if (x.type == control_signal::kind::child)
      children_.push_back(from);
    end_work({});
  }
}

void counting_detector::forget(link_id link) {
  if (auto other = neighbours_.extract(link);
      other && other.mapped().awaits_reply)
    end_work({});
}

message_balance counting_detector::balance() const noexcept {
  message_balance sum = 0;
  for (const auto& other : neighbours_)
    sum += other.second.balance;
  return sum;
}

void counting_detector::send(link_id to, const control_signal& x) {
  ++own_.control_messages;
  send_(to, x);
}

void counting_detector::report(link_id to, control_signal x) {
  ++own_.control_messages;
  x.tally += own_;
  send_(to, x);
}

void counting_detector::announce(work_tally others) {
  pass_to_root(others += own_);
}

void counting_detector::pass_to_root(work_tally all) {
  if (parent_ == link_id{}) {
    result_ = std::move(all);
    return;
  }
  control_signal x{control_signal::kind::terminated};
  x.tally = std::move(all);
  ++x.tally.control_messages;
  send_(parent_, x);
}

} // namespace causal::detail
