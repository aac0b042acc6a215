#include <causal/all.hpp>

int main() {
  caf::actor_system_config cfg;
  cfg.load<causal::middleman>();
  cfg.set("causal.listen", "0");
  caf::actor_system sys{cfg};
  auto alone = causal::await_peers(sys, std::chrono::seconds{60});
  return alone && alone->port != 0 && !causal::open_store(".") ? 0 : 1;
}
