// Accounts move money while an elected auditor takes snapshots. Each snapshot
// has the right total, where asking the accounts one by one does not.

#include "manager.hpp"

#include <cstdio>
#include <cstdlib>

namespace {

constexpr size_t max_accounts = 1000;

struct config : caf::actor_system_config {
  config() {
    causal::init(*this);
    opt_group{custom_options_, "global"}
      .add(day.accounts, "accounts", "the number of accounts (default: 20)")
      .add(day.audits, "audits", "the snapshots of each auditor (default: 3)");
  }

  bank::plan day;
};

// CAF 0.17 ignores what the function for `exec_main` returns.
int status = EXIT_SUCCESS;

void run(caf::actor_system& sys, const config& cfg) {
  status = EXIT_FAILURE;
  if (cfg.day.accounts < 1 || cfg.day.accounts > max_accounts) {
    std::fprintf(stderr, "bank: --accounts must be 1 to %zu\n", max_accounts);
    return;
  }
  if (cfg.day.audits < 1) {
    std::fputs("bank: --audits must be at least 1\n", stderr);
    return;
  }
  auto books_balance = false;
  sys.spawn<bank::manager>(cfg.day, &books_balance);
  sys.await_all_actors_done();
  if (books_balance) {
    std::puts("\nEvery snapshot had the right total.");
    status = EXIT_SUCCESS;
  }
}

} // namespace

int main(int argc, char** argv) {
  auto parsed = caf::exec_main(run, argc, argv);
  return parsed == EXIT_SUCCESS ? status : parsed;
}
