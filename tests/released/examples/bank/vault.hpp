#pragma once

#include <causal/all.hpp>

#include <optional>
#include <set>

namespace bank {

/// Keeps the accounts in a file, so that the bank goes on where it was killed.
/// Without a file, it does nothing.
class vault {
public:
  explicit vault(caf::actor_system& sys) : sys_(&sys) {}

  /// Offers the newest snapshot in `file` to the accounts that open next.
  caf::error open(const std::string& file);

  /// Lets the accounts run, and saves `states` from then on. Returns whether
  /// transfers are under way again.
  caf::expected<bool> resume(std::set<std::string> states);

private:
  caf::actor_system* sys_;
  std::shared_ptr<causal::snapshot_store> store_;
  std::optional<causal::restoration> restoration_;
};

} // namespace bank
