#pragma once

#include "account.hpp"

#include <vector>

namespace bank {

struct plan {
  /// By each auditor, while money is moving.
  size_t audits = 0;
  /// One for each of the two auditors.
  std::vector<caf::actor> electors;
  std::vector<caf::actor> accounts;
};

/// Runs one business day and tells its story on the standard output. Sets
/// `books_balance` if the day came to its end with every total right.
class manager : public causal::event_based_actor {
public:
  manager(caf::actor_config& cfg, plan day, bool* books_balance);

  caf::behavior make_behavior() override;

private:
  void start_transfers();

  void audit();

  void after_audit();

  void go_home(const caf::error& problem);

  plan plan_;
  bool* books_balance_;
  std::vector<caf::actor> auditors_;
  caf::actor auditor_;
  size_t audits_done_ = 0;
  bool all_right_ = true;
};

} // namespace bank
