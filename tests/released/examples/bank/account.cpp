#include "account.hpp"

namespace bank {

std::string payees_of(const std::string& account) {
  return "payees of " + account;
}

account::account(caf::actor_config& cfg, const std::string& name)
  : event_based_actor(cfg), random_(id()) {
  enroll(name, balance_);
  enroll(payees_of(name), payees_);
}

caf::behavior account::make_behavior() {
  return {
    [this](caf::open_atom, std::vector<caf::actor>& accounts) {
      payees_ = std::move(accounts);
      transfer();
    },
    [this](caf::put_atom, money amount) {
      balance_ += amount;
      transfer();
    },
    [this](caf::get_atom) { return balance_; },
    [this](caf::close_atom) { payees_.clear(); },
  };
}

void account::transfer() {
  if (payees_.empty())
    return;
  auto amount = std::uniform_int_distribution<money>{0, balance_ / 2}(random_);
  const auto& payee = payees_[random_() % payees_.size()];
  balance_ -= amount;
  // One transfer in eight takes a millisecond to clear.
  if (random_() % 8 == 0)
    mail(caf::put_atom_v, amount)
      .delay(std::chrono::milliseconds{1})
      .send(payee);
  else
    mail(caf::put_atom_v, amount).send(payee);
}

caf::expected<money> money_in_accounts(const causal::snapshot& snap) {
  money sum = 0;
  for (const auto& name : snap.names()) {
    if (name.rfind(payees_of(""), 0) == 0)
      continue;
    auto balance = snap.state<money>(name);
    if (!balance)
      return balance;
    sum += *balance;
  }
  return sum;
}

money money_in_flight(const causal::snapshot& snap) {
  money sum = 0;
  for (const auto& [from, to, content] : snap.in_flight())
    if (content.match_elements<caf::put_atom, money>())
      sum += content.get_as<money>(1);
  return sum;
}

} // namespace bank
