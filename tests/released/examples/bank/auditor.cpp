#include "auditor.hpp"

namespace bank {

auditor::auditor(caf::actor_config& cfg, caf::actor manager, caf::actor elector,
                 std::vector<caf::actor> accounts)
  : event_based_actor(cfg),
    manager_(std::move(manager)),
    elector_(std::move(elector)),
    snapshots_(causal::spawn_snapshot_actor(system())),
    accounts_(std::move(accounts)) {}

caf::behavior auditor::make_behavior() {
  // The link takes this auditor out of the election when it is killed.
  link_to(elector_);
  mail(caf::subscribe_atom_v).send(elector_);
  return {
    [this](const causal::leadership& news) {
      if (news.mine)
        mail(caf::join_atom_v, caf::actor{this}, news).send(manager_);
    },
    [this](caf::get_atom) {
      poll(0, 0, make_response_promise());
      return caf::delegated<money, money, money>{};
    },
  };
}

void auditor::poll(size_t next, money sum, caf::response_promise audit) {
  if (next == accounts_.size()) {
    take_snapshot(sum, std::move(audit));
    return;
  }
  mail(caf::get_atom_v)
    .request(accounts_[next], caf::infinite)
    .then([=](money balance) { poll(next + 1, sum + balance, audit); });
}

void auditor::take_snapshot(money polled, caf::response_promise audit) {
  mail(causal::take_atom_v)
    .request(snapshots_, caf::infinite)
    .then(
      [=](const causal::snapshot& snap) mutable {
        if (auto in_accounts = money_in_accounts(snap))
          audit.deliver(*in_accounts, money_in_flight(snap), polled);
        else
          audit.deliver(in_accounts.error());
      },
      [=](const caf::error& reason) mutable { audit.deliver(reason); });
}

} // namespace bank
