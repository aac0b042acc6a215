#include "services/termination/protocol/idle_poll.hpp"

#include <algorithm>

namespace causal::detail {

void idle_poll::on_signal(link_id from, const control_signal& x) {
  if (x.type == control_signal::kind::request) {
    // A node that refuses says nothing, since it makes a later request.
    clock_ = std::max(clock_, x.when.first);
    if (is_idle() && x.when > latest_)
      agree(x.when, from);
  } else if (x.type == control_signal::kind::agreement && round_
             && x.when == latest_ && round_->awaited.erase(from) != 0) {
    round_->agreement.balance += x.balance;
    round_->agreement.tally += x.tally;
    finish_round();
  }
}

void idle_poll::agree(idle_time when, link_id asker) {
  latest_ = when;
  round_ = round{asker,
                 {children().begin(), children().end()},
                 {control_signal::kind::agreement, when, false, balance()}};
  if (parent() != link_id{})
    round_->awaited.insert(parent());
  round_->awaited.erase(asker);
  for (auto link : round_->awaited)
    send(link, {control_signal::kind::request, when});
  finish_round();
}

void idle_poll::finish_round() {
  if (!round_->awaited.empty())
    return;
  auto done = *std::exchange(round_, std::nullopt);
  if (done.asker != link_id{})
    report(done.asker, std::move(done.agreement));
  else if (done.agreement.balance == 0)
    announce(std::move(done.agreement.tally));
}

} // namespace causal::detail
