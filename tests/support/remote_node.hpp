#pragma once

#include "support/node.hpp"

#include <local_nodes/process.hpp>

namespace test {

/// A node in another process, and the handle that `home` has of its node agent.
struct remote_node {
  remote_node(node& home, std::vector<std::string> options)
    : process(command(std::move(options))) {
    auto port = process.read_line(patience);
    REQUIRE(port);
    node_agent = home.connect(static_cast<uint16_t>(std::stoi(*port)));
  }

  static std::vector<std::string> command(std::vector<std::string> options) {
    options = with_test_timing(std::move(options));
    options.insert(options.begin(), CAUSAL_TEST_NODE);
    return options;
  }

  local_nodes::process process;
  caf::actor node_agent;
};

} // namespace test
