#pragma once

#include <causal/all.hpp>
#include <local_nodes/process.hpp>
#include <local_nodes/reserved_port.hpp>

#include <list>
#include <vector>

namespace bank {

/// The nodes that the accounts live on: this one, and a child process for each
/// branch office. The children end with this object.
class offices {
public:
  explicit offices(caf::actor_system& sys) : sys_(&sys) {}

  /// Starts `count` copies of this program with `options`, and waits until all
  /// are each other's peers.
  caf::error open_branches(size_t count,
                           const std::vector<std::string>& options);

  /// Spawns the account in the next office.
  caf::expected<caf::actor> open_account(const std::string& name);

private:
  caf::actor_system* sys_;
  std::list<local_nodes::reserved_port> ports_;
  std::list<local_nodes::process> processes_;
  std::vector<causal::peer> branches_;
  size_t accounts_ = 0;
};

/// What a child process does until it is killed: it is a node, on which the
/// head office spawns accounts. Returns if it cannot be one.
caf::error serve_as_branch(caf::actor_system& sys);

} // namespace bank
