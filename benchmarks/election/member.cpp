#include "elections.hpp"

#include "core/service_actor.hpp"
#include <causal/all.hpp>

#include <csignal>
#include <cstdio>
#include <sstream>
#include <thread>

namespace bench {

namespace {

using namespace std::chrono_literals;
using self_ptr = causal::event_based_actor*;

/// Together they are faster than the one thread that reads the mailbox.
constexpr int flooders = 4;

constexpr int batch_size = 25'000;

caf::behavior reporter(self_ptr self, const caf::actor& elector) {
  self->mail(caf::subscribe_atom_v).send(elector);
  return {[](const causal::leadership& news) {
    auto now = std::chrono::steady_clock::now().time_since_epoch() / 1ns;
    std::printf("follows %s %s\n", news.vacant() ? "-1" : news.leader.c_str(),
                std::to_string(now).c_str());
  }};
}

/// Always has mail, so it never gives up its worker.
caf::behavior hog(self_ptr self) {
  auto again = [self](caf::tick_atom x) {
    self->mail(x).send(caf::actor_cast<caf::actor>(self));
  };
  again(caf::tick_atom_v);
  return {again};
}

/// Each batch waits for its last message, which bounds the backlog.
void flood(self_ptr self, const caf::actor& elector) {
  for (int i = 1; i < batch_size; ++i)
    causal::detail::notify(elector.address(), caf::get_atom_v);
  self->mail(caf::get_atom_v)
    .request(elector, caf::infinite)
    .then([self, elector](const causal::leadership&) {
      std::printf("handled %d 0\n", batch_size);
      flood(self, elector);
    });
}

void start_flood(caf::actor_system& sys, const caf::actor& elector) {
  // Twice as many as either CAF line has workers.
  for (auto i = 2 * std::max(std::thread::hardware_concurrency(), 4U); i > 0;
       --i)
    sys.spawn(hog);
  if (causal::leading_term(elector))
    for (int i = 0; i < flooders; ++i)
      sys.spawn<caf::detached>(flood, elector);
}

} // namespace

int run_election_member(const std::vector<std::string>& words) {
  caf::actor_system_config cfg;
  cfg.load<causal::middleman>();
  std::istringstream no_file;
  if (words.size() < 2 || cfg.parse({words.begin() + 2, words.end()}, no_file))
    return EXIT_FAILURE;
  causal::election_options options;
  if (words[0] == "ring")
    options.algorithm = causal::election_algorithm::ring;
  options.priority = std::stoll(words[1]);

  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGUSR1);
  sigaddset(&signals, SIGUSR2);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::setvbuf(stdout, nullptr, _IOLBF, 0);

  caf::actor_system sys{cfg};
  auto elector = causal::spawn_election_actor(sys, options);
  // On a worker, it could not run during a flood, and so not report a change.
  auto subscriber = sys.spawn<caf::detached>(reporter, elector);
  for (int x = 0; sigwait(&signals, &x) == 0;)
    if (x == SIGUSR1)
      causal::detail::notify(elector.address(), causal::resign_atom_v);
    else
      start_flood(sys, elector);
  return EXIT_FAILURE;
}

} // namespace bench
