// Accounts move money while an elected auditor takes snapshots. Each snapshot
// has the right total, where asking the accounts one by one does not.

#include "manager.hpp"
#include "offices.hpp"
#include "vault.hpp"

#include <cstdio>
#include <cstdlib>

namespace {

struct config : caf::actor_system_config {
  config() {
    load<causal::middleman>();
    add_actor_type<bank::account, const std::string&>("account");
    opt_group{custom_options_, "global"}
      .add(accounts, "accounts", "the number of accounts (default: 20)")
      .add(audits, "audits", "the snapshots of each auditor (default: 3)")
      .add(nodes, "nodes", "the processes to spread over (default: 1)")
      .add(store, "store", "a file to keep the accounts in, and to resume from")
      .add(is_branch, "branch", "run as one of the further processes");
  }

  /// Says which option is out of range, if any.
  const char* flaw() const {
    if (accounts < 1 || accounts > 1000)
      return "--accounts must be 1 to 1000";
    if (nodes < 1 || nodes > 16)
      return "--nodes must be 1 to 16";
    return audits < 1 ? "--audits must be at least 1" : nullptr;
  }

  size_t accounts = 20;
  size_t audits = 3;
  size_t nodes = 1;
  std::string store;
  bool is_branch = false;
};

// CAF 0.17 ignores what the function for `exec_main` returns.
int status = EXIT_SUCCESS;

caf::actor spawn_elector(caf::actor_system& sys, const char* name,
                         int64_t priority) {
  causal::election_options options;
  options.election = "auditor";
  options.member = name;
  options.priority = priority;
  return causal::spawn_election_actor(sys, options);
}

/// Each branch writes its trace beside this node's, under its process ID.
std::vector<std::string> shared_options(const config& cfg) {
  std::vector<std::string> result{"--causal.clock="
                                  + caf::get_or(cfg, "causal.clock", "hybrid")};
  auto trace = caf::get_or(cfg, "causal.trace.file", "");
  if (trace.empty())
    return result;
  result.push_back(
    "--causal.trace.file=" + trace
    + (trace.find("[PID]") == std::string::npos ? ".[PID]" : ""));
  if (auto size = caf::get_or(cfg, "causal.trace.max-size", int64_t{0});
      size != 0)
    result.push_back("--causal.trace.max-size=" + std::to_string(size));
  if (caf::get_or(cfg, "causal.trace.contents", false))
    result.emplace_back("--causal.trace.contents");
  return result;
}

caf::error run_day(caf::actor_system& sys, const config& cfg) {
  // While this node has no peers, an election is among its own actors.
  bank::plan day{
    cfg.audits,
    {spawn_elector(sys, "north", 2), spawn_elector(sys, "south", 1)}};
  bank::offices offices{sys};
  if (auto problem = offices.open_branches(cfg.nodes - 1, shared_options(cfg)))
    return problem;
  bank::vault vault{sys};
  if (auto problem = vault.open(cfg.store))
    return problem;
  std::set<std::string> states;
  while (day.accounts.size() < cfg.accounts) {
    auto name = "account-" + std::to_string(day.accounts.size());
    auto account = offices.open_account(name);
    if (!account)
      return account.error();
    day.accounts.push_back(*account);
    states.insert({name, bank::payees_of(name)});
  }
  auto resumed = vault.resume(std::move(states));
  if (!resumed)
    return resumed.error();
  day.is_under_way = *resumed;
  auto books_balance = false;
  sys.spawn<bank::manager>(std::move(day), &books_balance);
  sys.await_all_actors_done();
  if (books_balance) {
    std::puts("\nEvery snapshot had the right total.");
    status = EXIT_SUCCESS;
  }
  return {};
}

void run(caf::actor_system& sys, const config& cfg) {
  status = EXIT_FAILURE;
  if (const auto* flaw = cfg.flaw())
    std::fprintf(stderr, "bank: %s\n", flaw);
  else if (auto problem
           = cfg.is_branch ? bank::serve_as_branch(sys) : run_day(sys, cfg))
    std::fprintf(stderr, "bank: %s\n", causal::describe(problem).c_str());
}

} // namespace

int main(int argc, char** argv) {
  // What it has said must be out when it is killed.
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  auto parsed = caf::exec_main(run, argc, argv);
  return parsed == EXIT_SUCCESS ? status : parsed;
}
