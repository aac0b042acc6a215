// A node in a process of its own. It prints the port of its steward, and runs
// until that ends.

#include "steward/steward.hpp"

#include <caf/io/all.hpp>

#include <iostream>

namespace {

struct config : caf::actor_system_config {
  config() { load<causal::middleman>(); }
};

void caf_main(caf::actor_system& sys, const config&) {
  auto steward = test::spawn_steward(sys);
  if (auto port = sys.middleman().publish(steward, 0, "127.0.0.1"))
    std::cout << *port << std::endl;
  else
    caf::anon_send_exit(steward, caf::exit_reason::kill);
}

} // namespace

CAF_MAIN()
