#include "net/node_module.hpp"

#include "causal/common/log.hpp"
#include "core/service_actor.hpp"
#include "core/service_descriptor.hpp"
#include "net/connection_drain.hpp"
#include "net/gateway.hpp"
#include "net/security.hpp"

#include <caf/io/network/interfaces.hpp>

#include <unistd.h>

#include <array>
#include <cstdio>
#include <future>

namespace causal::detail {

namespace {

std::string host_name() {
  std::array<char, 256> name{};
  if (gethostname(name.data(), name.size() - 1) != 0
      || !parse_peer(std::string{name.data()} + ":1"))
    return "localhost";
  return name.data();
}

node_hello make_hello(const runtime& home, uint16_t port) {
  node_hello result{{{}, home.origin()}, false};
  if (auto address = home.config().listen) {
    result.has_fixed_address = address->port != 0;
    address->port = port;
    if (address->host == "0.0.0.0" || address->host == "::")
      address->host = host_name();
    result.identity.name = to_string(*address);
  } else {
    result.identity.name
      = "process " + std::to_string(getpid()) + " on " + host_name();
  }
  return result;
}

/// The spellings of the address at which a node listens, as far as they are
/// known without a name server. Any other is found out by connecting to it.
std::set<std::string> own_addresses(const std::string& host, uint16_t port) {
  using caf::io::network::protocol;
  std::vector<std::string> hosts{host};
  if (host == "0.0.0.0" || host == "::") {
    hosts = caf::io::network::interfaces::list_addresses(
      host == "::" ? protocol::ipv6 : protocol::ipv4);
    hosts.insert(hosts.end(), {host_name(), "localhost"});
  } else if (host == "127.0.0.1" || host == "::1") {
    hosts.emplace_back("localhost");
  }
  std::set<std::string> result;
  for (auto& x : hosts)
    result.insert(to_string(endpoint{std::move(x), port}));
  return result;
}

} // namespace

void node_module::init(caf::actor_system_config& cfg) {
  // Frames are decoded on the network thread, in order. On CAF's workers, they
  // would wait for busy actors.
  cfg.set(decoding_workers_option, 0);
  caf::io::middleman::init(cfg);
}

void node_module::start() {
  auto home = runtime::of(system());
  const auto& address = home->config().listen;
  manager_ = std::make_shared<session_manager>(*home);
  manager_->set_identity(make_hello(*home, address ? address->port : 0), 0);
  home->set_network(manager_);
  for (const auto* service : all_services())
    service->connect(*home, *manager_);
  gateway_ = named_broker<gateway>(basp_broker_name);
  drain_ = named_broker<connection_drain>(drain_broker_name);
  shutdown_timeout_ = home->config().shutdown_timeout;
  caf::io::middleman::start();
  connector_ = spawn_connector(system(), gateway_);

  if (system().has_openssl_manager())
    wait_for(forget_tls_errors);
  auto problem = problem_ ? problem_ : check_security(system());
  auto port = !problem && address ? listen(*address) : uint16_t{0};
  if (!port)
    problem = fail(errc::network_failure,
                   "cannot listen at " + to_string(*address) + " ("
                     + render(port.error())
                     + "); free the port, or change causal.listen");
  if (problem) {
    // CAF gives a module no way to fail, and the log is off unless asked for.
    std::fprintf(stderr, "*** %s\n", describe(problem).c_str());
    log(log_level::error, [&problem] { return describe(problem); });
  }
  wait_for([&] {
    home->set_network_problem(problem);
    caf::actor_cast<gateway*>(gateway_)->use_connector(connector_);
    if (problem)
      return;
    manager_->set_identity(make_hello(*home, *port), *port);
    if (address)
      manager_->set_own_addresses(own_addresses(address->host, *port));
    for (const auto* service : all_services())
      service->go_online(*home);
    for (const auto& peer : home->config().peers)
      std::ignore = manager_->add_peer(peer);
  });
}

void node_module::stop() {
  manager_->prepare_shutdown();
  // CAF would drop the messages that the gateway has not got to.
  wait_for([] {});
  close_connections();
  gateway_ = nullptr;
  drain_ = nullptr;
  caf::io::middleman::stop();
  caf::anon_send_exit(std::exchange(connector_, nullptr),
                      caf::exit_reason::kill);
}

void node_module::close_connections() {
  auto* drain = caf::actor_cast<connection_drain*>(drain_);
  auto closed = std::make_shared<std::promise<void>>();
  auto done = closed->get_future();
  run_on_backend([&] {
    auto* broker = caf::actor_cast<gateway*>(gateway_);
    broker->context(&backend_);
    manager_->send_goodbye();
    broker->hand_over(*drain);
    broker->quit();
    broker->finalize();
    drain->when_done([closed] { closed->set_value(); });
  });
  // Time is counted in ticks, so that a pause of this process does not use up
  // the time that other nodes have to read their messages.
  auto interval = shutdown_timeout_ / connection_drain::ticks_per_timeout;
  while (done.wait_for(interval) != std::future_status::ready)
    run_on_backend([drain] { drain->tick(); });
}

caf::expected<uint16_t> node_module::listen(const endpoint& address) {
  uint16_t result = 0;
  if (auto problem = ask(
        system(), connector_, [&result](uint16_t port) { result = port; },
        caf::open_atom_v, address.port, address.host, true))
    return problem;
  return result;
}

void node_module::wait_for(std::function<void()> f) {
  auto job = std::make_shared<std::packaged_task<void()>>(std::move(f));
  auto done = job->get_future();
  run_in(gateway_.address(), [job = std::move(job)] { (*job)(); });
  done.wait();
}

void node_module::run_on_backend(std::function<void()> f) {
  auto job = std::make_shared<std::packaged_task<void()>>(std::move(f));
  auto done = job->get_future();
  backend_.post([job = std::move(job)] { (*job)(); });
  done.wait();
}

} // namespace causal::detail
