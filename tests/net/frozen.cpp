// How long a node waits for one that is frozen: while it runs, and as it ends.

#include "support/log_capture.hpp"
#include "support/stall.hpp"

#include "compat/io.hpp"
#include "compat/system.hpp"

#include <thread>

using namespace test;

namespace {

/// Adds options by which CAF closes a connection after 200 ms of silence.
lines impatient(const lines& options) {
  auto workers = causal::detail::decoding_workers_option;
  auto prefix = "--" + workers.substr(0, workers.rfind('.'));
  return options + (prefix + ".heartbeat-interval=50ms")
         + (prefix + ".connection-timeout=200ms");
}

} // namespace

TEST_CASE("CAF's connection timeout does not cut causal.node-timeout short") {
  std::array<reserved_port, 2> ports;
  node a{impatient(at(ports[0]))};
  node b{impatient(at(ports[1], {ports[0].address()}))};
  a.await_peer(ports[1].address());
  b.await_peer(ports[0].address());
  b.ask<causal::stamp>(b.keep("b", 1), caf::get_atom_v);
  log_capture log;
  {
    stall frozen{b};
    std::this_thread::sleep_for(1s);
    REQUIRE(a.peer_list().peers.at(0).up);
  }
  // Nor does the node that wakes blame the other.
  CHECK(a.take().names() == lines{"b"});
  causal::detail::log(causal::detail::log_level::warning, [] { return "end"; });
  CHECK(log.line_with("") == "end");
}

TEST_CASE("CAF's heartbeat does not end a connection before its handshake") {
  auto workers = causal::detail::decoding_workers_option;
  auto prefix = "--" + workers.substr(0, workers.rfind('.'));
  node a{lines{prefix + ".heartbeat-interval=10ms",
               prefix + ".connection-timeout=30s"}};
  node b;
  auto port = b.publish(b.spawn(text_sink));
  std::optional<stall> frozen{b};
  auto thaw = std::async(std::launch::async, [&frozen] {
    std::this_thread::sleep_for(200ms);
    frozen.reset();
  });
  CHECK(a.sys.middleman().remote_actor("127.0.0.1", port));
}

TEST_CASE("CAF's timeout still ends the connection of a guest that is lost") {
  reserved_port port;
  node a{impatient(at(port) + "--causal.node-timeout=1s")};
  node guest{lines{"--causal.peers=" + port.address()}};
  a.await_peer(guest.peer_list().self);
  stall frozen{guest};
  eventually([&] { return a.peer_list().peers.empty(); });
  CHECK(a.take().names().empty());
}

TEST_CASE("a system ends although a frozen node has not taken its messages") {
  auto kind = GENERATE(as<std::string>{}, "plain", "guest", "lost member",
                       "timed out by CAF");
  CAPTURE(kind);
  reserved_port port;
  node b{kind == "plain" ? without_plugin() : with_plugin(at(port))};
  lines options{"--causal.shutdown-timeout=100ms"};
  auto is_lost = kind == "lost member" || kind == "timed out by CAF";
  if (is_lost)
    options = {"--causal.shutdown-timeout=1h", "--causal.node-timeout=2s"};
  if (kind == "lost member")
    options.push_back("--causal.peers=" + port.address());
  std::optional<node> a{
    std::in_place, kind == "timed out by CAF" ? impatient(options) : options};
  auto published = b.publish(b.spawn(text_sink));
  caf::actor receiver;
  // CAF's timeout may hit a connection before its handshake.
  eventually([&] {
    auto found = a->sys.middleman().remote_actor("127.0.0.1", published);
    receiver = found ? *found : caf::actor{};
    return static_cast<bool>(found);
  });
  if (kind != "plain")
    a->await_peer(port.address());
  log_capture log;
  std::optional<stall> frozen{b};
  flood(receiver);
  if (is_lost)
    a->await_exit(receiver);
  receiver = nullptr;
  CHECK(ends_during(a, frozen));
  if (!is_lost)
    CHECK_THAT(log.line_with("stopped reading"),
               Catch::Contains("causal.shutdown-timeout"));
}

TEST_CASE("a slow node gets all that was sent before the shutdown") {
  constexpr int messages = 600;
  static std::atomic<int> arrived;
  arrived = 0;
  node b;
  // This runs on the network thread, so reading takes longer than the timeout.
  auto receiver = caf::actor_cast<caf::actor>(
    causal::detail::make_relay(b.sys, [](caf::mailbox_element&) {
      std::this_thread::sleep_for(5ms);
      ++arrived;
    }));
  {
    node a{lines{"--causal.shutdown-timeout=2s"}};
    auto there = a.import(b, receiver);
    for (int i = 0; i < messages; ++i)
      a.tell(there, std::string(size_t{64} << 10U, 'x'));
  }
  CHECK(arrived == messages);
  b.sys.registry().erase(receiver.id());
}
