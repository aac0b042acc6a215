// Keys that are meant for the library, but are none of its options.

#include "support/state_holder.hpp"

#include <sstream>

using namespace test;

namespace {

struct app_options : caf::actor_system_config {
  static void declare(caf::actor_system_config& cfg,
                      const std::string& category, const std::string& name) {
    (cfg.*&app_options::custom_options_).add<int32_t>(category, name, "");
  }
};

configure with_file(const std::string& text) {
  return [text](caf::actor_system_config& cfg) {
    causal::init(cfg);
    app_options::declare(cfg, "causal", "retries");
    app_options::declare(cfg, "casual", "horizon");
    std::istringstream file{text + '\n'};
    REQUIRE(cfg.parse(lines{}, file) == caf::error{});
  };
}

} // namespace

TEST_CASE("an unknown key in a file is refused, and the right one suggested") {
  auto [file, key, meant]
    = GENERATE(table<std::string, const char*, const char*>({
      {"causal { peer = [\"a:1\"] }", "causal.peer ", "causal.peers?"},
      {"causal { Listen = 1 }", "causal.Listen", "causal.listen?"},
      {"causal { node_timeout = 9s }", "node_timeout", "causal.node-timeout?"},
      {"causal { heartbeat = 1s }", "causal.heartbeat ", "heartbeat-interval?"},
      {"causal { timeout = 9s }", "causal.timeout",
       "causal.snapshot.timeout or causal.node-timeout"},
      {"causal { file = \"x\" }", "causal.file", "causal.trace.file?"},
      {"causal { trace = \"x\" }", "causal.trace ",
       "mean causal.trace.file or"},
      {"causal { net { peers = \"a:1\" } }", "net.peers", "causal.peers?"},
      {"causal { trace { fiel = \"x\" } }", "trace.fiel", "causal.trace.file?"},
      {"causal { port = 1 }", "causal.port", "causal.listen, causal.peers, "},
      {"caf { causal { peers = \"a:1\" } }", "caf.causal.peers",
       "causal.peers?"},
      {"app { causal { listen = 1 } }", "app.causal.listen", "causal.listen?"},
      {"casual { peers = \"a:1\" }", "casual.peers", "mean causal.peers?"},
      {"libcausal { peer = \"a:1\" }", "libcausal.peer", "mean causal.peers?"},
      {"causal_peers = \"a:1\"", "causal_peers", "causal.peers?"},
    }));
  CAPTURE(file);
  check_error(snapshot_harness{with_file(file)}.failure(),
              causal::errc::invalid_argument, {key, "not an option", meant});
}

TEST_CASE("an unknown key that is put into the config in code is refused") {
  snapshot_harness h{[](auto& cfg) {
    causal::init(cfg);
    caf::put(cfg.content, "causal.horizont", 2000);
  }};
  check_error(h.failure(), causal::errc::invalid_argument,
              {"causal.horizont", "causal.horizon?"});
  check_error(
    h.error_from(causal::spawn_election_actor(h.sys, {}), caf::get_atom_v),
    causal::errc::invalid_argument, {"causal.horizont"});
}

TEST_CASE("the application's own keys and the library's are accepted") {
  auto file = GENERATE(as<std::string>{}, "peers = \"a:1\"",
                       "app { listen = 1 }", "casual { dress = true }",
                       "app { causal { depth = 3 } }", "manual { clock = 1 }",
                       "causal { retries = 3 }", "casual { horizon = 1 }",
                       "causal { snapshot { timeout = 99s } }");
  CAPTURE(file);
  snapshot_harness h{with_file(file)};
  auto x = h.keep("x", 1);
  h.ask<causal::stamp>(x, caf::get_atom_v);
  CHECK(h.take().names() == lines{"x"});
}

TEST_CASE("an option counts under a key that has its dots in it") {
  snapshot_harness h{[](auto& cfg) {
    causal::init(cfg);
    cfg.content["causal.clock"] = caf::config_value{"lamport"};
  }};
  CHECK(h.ask<causal::stamp>(h.keep("x", 1), caf::get_atom_v).pruned());
}
