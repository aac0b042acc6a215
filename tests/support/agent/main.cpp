// A node in a process of its own. It prints the port of its node agent, and
// runs until that ends.

#include "support/agent/node_agent.hpp"

#include <caf/io/all.hpp>

#include <iostream>

namespace {

struct config : caf::actor_system_config {
  config() { load<causal::middleman>(); }
};

void caf_main(caf::actor_system& sys, const config&) {
  auto node_agent = test::spawn_node_agent(sys);
  if (auto port = sys.middleman().publish(node_agent, 0, "127.0.0.1"))
    std::cout << *port << std::endl;
  else
    caf::anon_send_exit(node_agent, caf::exit_reason::kill);
}

} // namespace

CAF_MAIN()
