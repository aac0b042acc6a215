#pragma once

#include "account.hpp"

#include <string>
#include <vector>

namespace bank {

/// Audits the bank on request, if it has been elected to. It counts the money
/// twice: in a snapshot, and by asking one account after the other.
///
/// When elected, it sends the manager `(join_atom, itself, leadership)`. It
/// answers `get_atom` with the money in accounts, in flight, and by the poll.
class auditor : public causal::event_based_actor {
public:
  auditor(caf::actor_config& cfg, caf::actor manager, caf::actor elector,
          std::vector<caf::actor> accounts);

  caf::behavior make_behavior() override;

private:
  void poll(size_t next, money sum, caf::response_promise audit);

  void take_snapshot(money polled, caf::response_promise audit);

  caf::actor manager_;
  caf::actor elector_;
  caf::actor snapshots_;
  std::vector<caf::actor> accounts_;
};

} // namespace bank
