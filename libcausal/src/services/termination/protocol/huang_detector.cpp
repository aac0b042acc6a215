#include "services/termination/protocol/huang_detector.hpp"

#include <algorithm>

namespace causal::detail {

void huang_detector::on_signal(link_id from, const control_signal& x) {
  if (x.type == control_signal::kind::request) {
    // A node that refuses says nothing: a later request, its own or another
    // node's, takes the place of this one.
    clock_ = std::max(clock_, x.when.first);
    if (is_idle() && x.when > latest_)
      agree(x.when, from);
  } else if (x.type == control_signal::kind::agreement && round_
             && x.when == latest_ && round_->others.add_answer(from, x)) {
    finish_round();
  }
}

void huang_detector::agree(idle_time when, link_id requester) {
  latest_ = when;
  round_ = round{requester,
                 {control_signal::kind::agreement, when, false, balance()}};
  std::set<link_id> tree{children().begin(), children().end()};
  if (parent() != link_id{})
    tree.insert(parent());
  auto pass_on = [&](link_id to) {
    send(to, {control_signal::kind::request, when});
  };
  round_->others.ask(tree, pass_on, requester);
  finish_round();
}

void huang_detector::finish_round() {
  if (!round_->others.is_complete())
    return;
  auto done = *std::exchange(round_, std::nullopt);
  for (const auto& x : done.others.answers()) {
    done.agreement.balance += x.balance;
    done.agreement.tally += x.tally;
  }
  if (done.requester != link_id{})
    report(done.requester, std::move(done.agreement));
  else if (done.agreement.balance == 0)
    announce(std::move(done.agreement.tally));
}

} // namespace causal::detail
