#include "offices.hpp"

#include "account.hpp"

#include <caf/io/all.hpp>

#include <unistd.h>

#include <cstdio>

namespace bank {

namespace {

constexpr std::chrono::seconds patience{60};

} // namespace

caf::error offices::open_branches(size_t count,
                                  const std::vector<std::string>& options) {
  std::vector<std::string> addresses;
  std::string peers;
  while (addresses.size() < count) {
    addresses.push_back(ports_.emplace_back().address());
    auto command = options;
    command.insert(command.begin(), {local_nodes::own_program(), "--branch",
                                     "--causal.listen=" + addresses.back()});
    if (!peers.empty())
      command.push_back("--causal.peers=" + peers);
    if (!processes_.emplace_back(command).read_line(patience))
      return caf::make_error(caf::sec::runtime_error,
                             "a branch office did not open");
    std::printf("A branch office opens at %s.\n", addresses.back().c_str());
    peers += (peers.empty() ? "" : ",") + addresses.back();
  }
  auto all = causal::await_peers(*sys_, patience, addresses);
  if (!all)
    return all.error();
  branches_ = all->peers;
  return {};
}

caf::expected<caf::actor> offices::open_account(const std::string& name) {
  auto office = accounts_++ % (branches_.size() + 1);
  if (office == 0)
    return sys_->spawn<account>(name);
  return sys_->middleman().remote_spawn<caf::actor>(
    branches_[office - 1].node, "account", caf::make_message(name), patience);
}

caf::error serve_as_branch(caf::actor_system& sys) {
  if (auto others = causal::await_peers(sys, patience); !others)
    return others.error();
  std::puts("open");
  std::fflush(stdout);
  for (;;)
    pause();
}

} // namespace bank
