#include "support/node.hpp"

#include <sstream>
#include <thread>

namespace test {

void parse_options(caf::actor_system_config& cfg,
                   std::vector<std::string> options) {
  std::istringstream no_file;
  if (auto problem = cfg.parse(with_test_timing(std::move(options)), no_file))
    throw std::invalid_argument{causal::describe(problem)};
}

std::vector<std::string> with_test_timing(std::vector<std::string> options) {
  options.insert(options.begin(), {"--causal.heartbeat-interval=20ms",
                                   "--causal.node-timeout=60s"});
  return options;
}

configure with_plugin(const std::vector<std::string>& options) {
  return [options](caf::actor_system_config& cfg) {
    cfg.load<causal::middleman>();
    parse_options(cfg, options);
  };
}

configure without_plugin() {
  return [](caf::actor_system_config& cfg) {
    causal::init(cfg);
    port::add_io_types();
    cfg.load<caf::io::middleman>();
  };
}

std::vector<std::string> at(const reserved_port& own,
                            const std::vector<std::string>& peers) {
  std::vector<std::string> options{"--causal.listen=" + own.address()};
  for (const auto& peer : peers) {
    if (options.size() == 1)
      options.push_back("--causal.peers=" + peer);
    else
      options.back() += ',' + peer;
  }
  return options;
}

std::vector<std::string> operator+(std::vector<std::string> xs, std::string x) {
  xs.push_back(std::move(x));
  return xs;
}

void eventually(const std::function<bool()>& is_so) {
  auto deadline = std::chrono::steady_clock::now() + patience;
  while (!is_so()) {
    if (std::chrono::steady_clock::now() > deadline)
      throw std::runtime_error{"what the test waits for did not happen"};
    std::this_thread::sleep_for(2ms);
  }
}

uint16_t node::publish(const caf::actor& x) {
  return value_of(sys.middleman().publish(x, 0, "127.0.0.1"));
}

caf::actor node::connect(uint16_t port) {
  return value_of(sys.middleman().remote_actor("127.0.0.1", port));
}

causal::peer node::await_peer(const std::string& name, bool up) {
  causal::peer found;
  eventually([&] {
    for (const auto& x : peer_list().peers)
      if (x.name == name)
        found = x;
    return found.name == name && found.up == up;
  });
  return found;
}

caf::expected<causal::termination_report> node::compute(const caf::actor& first,
                                                        caf::message work) {
  auto request = caf::make_message(causal::run_atom_v, first, std::move(work));
  return unpack<causal::termination_report>(
    ask_later(detector, request).take());
}

} // namespace test
