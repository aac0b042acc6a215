// The usual ways to set a node up: beside CAF's middleman, and with a list of
// peers that names the node itself.

#include "support/log_capture.hpp"
#include "support/probes.hpp"

#include "compat/io.hpp"

using namespace test;

namespace {

class own_middleman final : public caf::io::middleman {
public:
  static causal::detail::module_base* create(caf::actor_system& sys) {
    return new own_middleman{sys};
  }

  caf::io::network::multiplexer& backend() override { return backend_; }

private:
  explicit own_middleman(caf::actor_system& sys)
    : middleman(sys), backend_(causal::detail::multiplexer_argument(sys)) {}

  caf::io::network::default_multiplexer backend_;
};

/// Loads a module for each letter of `order`: c for causal, and i for I/O.
configure loading(const std::string& order, const lines& options) {
  return [=](caf::actor_system_config& cfg) {
    port::add_io_types();
    for (auto letter : order)
      if (letter == 'c')
        cfg.load<causal::middleman>();
      else
        cfg.load<caf::io::middleman>();
    parse_options(cfg, options);
  };
}

} // namespace

TEST_CASE("CAF's middleman may be loaded too, before or after") {
  auto order = GENERATE(as<std::string>{}, "ci", "ic", "cic", "cc");
  CAPTURE(order);
  reserved_port port;
  node a{loading(order, at(port))};
  node b{loading(order, {"--causal.peers=" + port.address()})};
  a.ask<causal::stamp>(a.keep("a", 1), caf::get_atom_v);
  b.await_peer(port.address());
  CHECK(b.take().names() == lines{"a"});
  check_stamped(reflect(b, b.import(a, a.spawn(mirror))));
}

TEST_CASE("a middleman of the application's own is not replaced in silence") {
  node a{[](caf::actor_system_config& cfg) {
    cfg.load<causal::middleman>();
    causal::detail::add_module_factory<own_middleman::create>(cfg);
  }};
  check_error(a.failure(), causal::errc::invalid_argument,
              {"own_middleman", "after causal::middleman"});
}

TEST_CASE("a node that lists itself warns of nothing, and is not its peer") {
  // Only connecting shows that the last is loopback.
  auto host = GENERATE(as<std::string>{}, "127.0.0.1", "localhost", "127.1");
  CAPTURE(host);
  log_capture log;
  {
    reserved_port port;
    node a{at(port, {host + ':' + std::to_string(port.number())})};
    auto wait = host == "127.1" ? patience : 0s;
    CHECK(a.value_of(causal::await_peers(a.sys, wait)).peers.empty());
    a.ask<causal::stamp>(a.keep("a", 1), caf::get_atom_v);
    CHECK(a.take().names() == lines{"a"});
    CHECK((a.value_of(a.sys.middleman().connect("127.0.0.1", port.number()))
           == a.sys.node()));
  }
  causal::detail::log(causal::detail::log_level::warning, [] { return "end"; });
  CHECK(log.line_with("") == "end");
}
