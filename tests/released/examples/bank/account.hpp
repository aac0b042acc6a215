#pragma once

#include <causal/all.hpp>

#include <cstdint>
#include <random>
#include <string>
#include <vector>

namespace bank {

using money = int64_t;

constexpr money opening_balance = 1000;

/// Answers each deposit with a transfer to a random account, until it is told
/// to close. Apart from `enroll`, this is an ordinary CAF actor.
///
/// | Message               | Meaning                          |
/// | --------------------- | -------------------------------- |
/// | `open_atom, accounts` | start transferring to `accounts` |
/// | `put_atom, amount`    | a deposit                        |
/// | `get_atom`            | asks for the balance             |
/// | `close_atom`          | make no more transfers           |
class account : public causal::event_based_actor {
public:
  account(caf::actor_config& cfg, const std::string& name);

  caf::behavior make_behavior() override;

private:
  void transfer();

  money balance_ = opening_balance;
  std::vector<caf::actor> payees_;
  std::minstd_rand random_;
};

/// An account enrolls its balance under its own name, and its payees under
/// this.
std::string payees_of(const std::string& account);

/// Adds up the balances in a snapshot.
caf::expected<money> money_in_accounts(const causal::snapshot& snap);

/// Adds up the deposits that a snapshot has caught on their way.
money money_in_flight(const causal::snapshot& snap);

} // namespace bank
