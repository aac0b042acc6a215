// One process of the soak, which uses all services at once until it is killed.
//
//   causal-soak-node NAME FILE_PREFIX [CAF's options]

#include "port.hpp"
#include "soak/node/auditor.hpp"
#include "soak/node/candidate.hpp"
#include "soak/node/computation_starter.hpp"
#include "soak/node/gauges.hpp"
#include "soak/node/ledger.hpp"
#include "soak/node/replica.hpp"
#include "soak/node/spawner.hpp"
#include "soak/node/worker.hpp"

#include <thread>

using namespace soak;

int main(int argc, char** argv) {
  std::vector<std::string> words{argv + 1, argv + argc};
  incarnation own{words.at(0)};
  const auto& file_prefix = words.at(1);
  caf::actor_system_config cfg;
  cfg.load<causal::middleman>();
  std::istringstream no_file;
  if (cfg.parse({words.begin() + 2, words.end()}, no_file))
    return EXIT_FAILURE;
  test::port::share_work(cfg);
  cfg.set(test::port::worker_threads_option, 2);

  caf::actor_system sys{cfg};
  auto own_ledger = sys.spawn<ledger>(own);
  auto own_worker = sys.spawn<worker>(own);
  sys.spawn<auditor>();
  sys.spawn<spawner>(own_ledger);
  sys.spawn<computation_starter>(own, own_worker);
  sys.spawn<replica>(own, own_ledger, own_worker);
  std::vector<candidate> candidates;
  candidates.reserve(all_elections.size());
  for (auto election : all_elections)
    candidates.emplace_back(sys, election, own.own_slot(), file_prefix);
  say(readiness{});

  for (auto next_measure = now();; std::this_thread::sleep_for(10ms)) {
    for (const auto& x : candidates)
      x.try_to_act();
    if (now() >= next_measure) {
      say(measure_usage());
      next_measure = now() + 200ms;
    }
  }
}
