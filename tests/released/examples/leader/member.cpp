#include "member.hpp"

#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <csignal>
#include <iostream>

namespace leader {

namespace {

/// Prints the changes of one member's role.
class herald final : public causal::event_based_actor {
public:
  herald(caf::actor_config& cfg, caf::actor elector, bool json,
         caf::error* refusal)
    : event_based_actor(cfg),
      elector_(std::move(elector)),
      json_(json),
      refusal_(refusal) {}

  caf::behavior make_behavior() override {
    link_to(elector_);
    mail(caf::subscribe_atom_v)
      .request(elector_, caf::infinite)
      .then([] {},
            [this](const caf::error& why) {
              *refusal_ = why;
              kill(getpid(), SIGTERM);
            });
    return {[this](const causal::leadership& news) {
      if (last_.mine)
        print("deposed", last_.term);
      if (news.mine)
        print("elected", news.term);
      last_ = news;
    }};
  }

private:
  void print(const char* event, causal::term term) const {
    if (json_)
      std::cout << R"({"event":")" << event << R"(","term":)" << to_string(term)
                << "}\n";
    else
      std::cout << event << " in term " << to_string(term) << '\n';
    std::cout.flush();
  }

  caf::actor elector_;
  bool json_;
  caf::error* refusal_;
  causal::leadership last_;
};

} // namespace

caf::error run_member(caf::actor_system_config& cfg,
                      const causal::election_options& options, bool json) {
  // The system's threads inherit the mask, so these come only to `sigwait`.
  sigset_t signals;
  sigemptyset(&signals);
  for (auto x : {SIGINT, SIGTERM, SIGUSR1})
    sigaddset(&signals, x);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  // The log names each member that this one refuses.
  auto log = spdlog::stderr_logger_mt("leader");
  log->set_level(spdlog::level::err);
  causal::set_logger(log);

  caf::error refusal;
  caf::actor_system sys{cfg};
  auto elector = causal::spawn_election_actor(sys, options);
  auto speaker = sys.spawn<herald>(elector, json, &refusal);
  for (int x = 0; sigwait(&signals, &x) == 0 && x == SIGUSR1;)
    sys.spawn([elector](causal::event_based_actor* self) {
      self->mail(causal::resign_atom_v).send(elector);
    });
  // Leaving in good order spares the others the wait for the lease.
  caf::anon_send_exit(elector, caf::exit_reason::user_shutdown);
  sys.await_all_actors_done();
  return refusal;
}

} // namespace leader
