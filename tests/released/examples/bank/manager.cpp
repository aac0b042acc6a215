#include "manager.hpp"

#include "auditor.hpp"

#include <cinttypes>
#include <cstdio>

namespace bank {

namespace {

/// The first actor of the computation: all transfers follow from its message.
caf::behavior teller(causal::event_based_actor* self) {
  return {[self](const std::vector<caf::actor>& accounts) {
    for (const auto& account : accounts)
      self->mail(caf::open_atom_v, accounts).send(account);
    self->quit();
  }};
}

} // namespace

manager::manager(caf::actor_config& cfg, plan day, bool* books_balance)
  : event_based_actor(cfg),
    plan_(std::move(day)),
    books_balance_(books_balance) {}

caf::behavior manager::make_behavior() {
  if (!plan_.is_under_way)
    start_transfers();
  for (const auto& elector : std::exchange(plan_.electors, {}))
    auditors_.push_back(
      spawn<auditor>(caf::actor{this}, elector, plan_.accounts));
  return {
    [this](caf::join_atom, caf::actor& elected,
           const causal::leadership& news) {
      std::printf("\nAuditor %s is elected.\n", news.leader.c_str());
      std::puts("  in accounts  in flight     total  |  naive poll");
      auditor_ = std::move(elected);
      after_audit();
    },
    [this](caf::tick_atom) { audit(); },
  };
}

void manager::start_transfers() {
  std::printf("%zu accounts hold %" PRId64 ", and start making transfers.\n",
              plan_.accounts.size(), total());
  mail(causal::run_atom_v, spawn(teller), caf::make_message(plan_.accounts))
    .request(causal::spawn_termination_actor(system()), caf::infinite)
    .then(
      [this](const causal::termination_report& report) {
        std::printf("The detector says that they are over, after %" PRIu64
                    " messages.\n",
                    report.messages);
        audit();
      },
      [this](const caf::error& problem) { go_home(problem); });
}

void manager::audit() {
  mail(caf::get_atom_v)
    .request(auditor_, caf::infinite)
    .then(
      [this](money in_accounts, money in_flight, money polled) {
        auto sum = in_accounts + in_flight;
        all_right_ = all_right_ && sum == total();
        is_money_moving_ = in_flight > 0;
        std::printf("  %11" PRId64 " %10" PRId64 " %9" PRId64 "%s  | %11" PRId64
                    "%s\n",
                    in_accounts, in_flight, sum, sum == total() ? "" : " WRONG",
                    polled, polled == total() ? "" : " wrong");
        ++audits_done_;
        if (audits_done_ == plan_.audits) {
          std::puts("The auditor is killed.");
          send_exit(auditor_, caf::exit_reason::kill);
        } else {
          after_audit();
        }
      },
      [this](const caf::error& problem) { go_home(problem); });
}

void manager::after_audit() {
  if (audits_done_ == 2 * plan_.audits) {
    std::puts("\nThe accounts stop making transfers.");
    for (const auto& account : plan_.accounts)
      mail(caf::close_atom_v).send(account);
    // No detector follows the transfers from before a restart, so audits must
    // show their end.
    if (plan_.is_under_way)
      audit();
  } else if (audits_done_ < 2 * plan_.audits || is_money_moving_) {
    mail(caf::tick_atom_v)
      .delay(std::chrono::milliseconds{50})
      .send(caf::actor{this});
  } else {
    *books_balance_ = all_right_;
    go_home({});
  }
}

void manager::go_home(const caf::error& problem) {
  if (problem)
    std::fprintf(stderr, "bank: %s\n", causal::describe(problem).c_str());
  for (const auto& staff : {plan_.accounts, auditors_})
    for (const auto& actor : staff)
      send_exit(actor, caf::exit_reason::user_shutdown);
  // The auditors hold this actor's handle in turn.
  auditors_.clear();
  auditor_ = nullptr;
  quit();
}

} // namespace bank
