#include "services/termination/protocol/topor_detector.hpp"

#include <algorithm>

namespace causal::detail {

void topor_detector::on_signal(link_id from, const control_signal& x) {
  if (x.type == control_signal::kind::repeat && from == parent())
    repeat();
  else if (x.type == control_signal::kind::token
           && std::count(children().begin(), children().end(), from) != 0)
    tokens_[from] = x;
  pass_token();
}

void topor_detector::pass_token() {
  if (!is_idle() || !owes_token_ || tokens_.size() < children().size())
    return;
  owes_token_ = false;
  control_signal token{control_signal::kind::token,
                       {},
                       std::exchange(is_black_, false),
                       balance()};
  for (const auto& [child, x] : std::exchange(tokens_, {})) {
    token.is_black = token.is_black || x.is_black;
    token.balance += x.balance;
    token.tally += x.tally;
    awaiting_repeat_.push_back(child);
  }
  if (parent() != link_id{})
    report(parent(), std::move(token));
  else if (token.is_black || token.balance != 0)
    repeat();
  else
    announce(std::move(token.tally));
}

void topor_detector::repeat() {
  owes_token_ = true;
  for (auto child : std::exchange(awaiting_repeat_, {}))
    send(child, {control_signal::kind::repeat});
}

} // namespace causal::detail
