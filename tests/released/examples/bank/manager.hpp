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
  /// Whether transfers from before a restart are going on.
  bool is_under_way = false;
};

/// Runs one business day and tells its story on the standard output. Sets
/// `books_balance` if the day came to its end with every total right.
class manager : public causal::event_based_actor {
public:
  manager(caf::actor_config& cfg, plan day, bool* books_balance);

  caf::behavior make_behavior() override;

private:
  money total() const {
    return opening_balance * static_cast<money>(plan_.accounts.size());
  }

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
  bool is_money_moving_ = true;
};

} // namespace bank
