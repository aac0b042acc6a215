// A member that keeps asking "Am I the leader?", as one would before each act.
//
//   causal-test-elector ALGORITHM PRIORITY STATE_FILE [CAF's options]
//
// For each yes it prints `acts TERM BEFORE AFTER`, with the machine's steady
// clock around the question. For each piece of news it prints `hears TERM`.

#include <causal/all.hpp>

#include <cstdio>
#include <sstream>
#include <thread>

namespace {

using namespace std::chrono_literals;

/// In case the test is gone.
constexpr auto lifetime = 10min;

long long now() {
  return std::chrono::steady_clock::now().time_since_epoch() / 1ns;
}

caf::behavior listener(causal::event_based_actor* self, caf::actor elector) {
  self->link_to(elector);
  self->mail(caf::subscribe_atom_v).send(elector);
  return {[](const causal::leadership& news) {
    std::printf("hears %s\n", to_string(news.term).c_str());
  }};
}

} // namespace

int main(int argc, char** argv) {
  std::vector<std::string> words{argv + 1, argv + argc};
  causal::election_options options;
  if (words.at(0) == "ring")
    options.algorithm = causal::election_algorithm::ring;
  options.priority = std::stoll(words.at(1));
  options.state_file = words.at(2);
  caf::actor_system_config cfg;
  cfg.load<causal::middleman>();
  std::istringstream no_file;
  if (cfg.parse({words.begin() + 3, words.end()}, no_file))
    return 1;
  std::setvbuf(stdout, nullptr, _IOLBF, 0);

  caf::actor_system sys{cfg};
  auto elector = causal::spawn_election_actor(sys, options);
  auto subscriber = sys.spawn(listener, elector);
  auto end = std::chrono::steady_clock::now() + lifetime;
  while (std::chrono::steady_clock::now() < end) {
    auto before = now();
    if (auto term = causal::leading_term(elector))
      std::printf("acts %s %lld %lld\n", to_string(*term).c_str(), before,
                  now());
    std::this_thread::sleep_for(2ms);
  }
  caf::anon_send_exit(elector, caf::exit_reason::user_shutdown);
}
