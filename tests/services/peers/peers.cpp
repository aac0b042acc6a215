// Nodes find each other, and say who is there.

#include "support/probes.hpp"

#include "support/wiretap.hpp"

#include "core/service_actor.hpp"
#include "net/gateway.hpp"

#include <sstream>

using namespace test;

namespace {

channel<causal::peer> subscribe(node& x) {
  channel<causal::peer> news;
  auto listener = x.spawn([news](caf::event_based_actor*) -> caf::behavior {
    return {[news](const causal::peer& y) { news.put(y); }};
  });
  x.sys.registry().put(listener.id(), listener);
  x.ask_later(x.peers, caf::make_message(caf::subscribe_atom_v, listener))
    .take();
  return news;
}

/// For how many nodes CAF's broker holds a helper, whether running or ended.
size_t helpers_of(node& x) {
  using namespace causal::detail;
  auto broker = x.sys.middleman().named_broker<gateway>(basp_broker_name);
  channel<size_t> count;
  run_in(broker.address(), [count, self = caf::actor_cast<gateway*>(broker)] {
    count.put(self->spawn_servers.size());
  });
  return count.take();
}

} // namespace

TEST_CASE("nodes start in any order, and a restart is a new incarnation") {
  std::array<reserved_port, 2> ports;
  auto other = ports[1].address();
  node a{at(ports[0], {other})};
  auto news = subscribe(a);
  eventually([&] {
    return a.await_peer(other, false).reason.find("refused")
           != std::string::npos;
  });
  check_error(a.failure(), causal::errc::node_lost, {other.c_str()});
  std::set<causal::origin_id> incarnations;
  for (int life = 0; life < 2; ++life) {
    {
      node b{at(ports[1])};
      auto stamp = b.ask<causal::stamp>(b.keep("b", 1), caf::get_atom_v);
      auto up = news.take();
      CHECK((up.up && up.name == other && up.node == b.sys.node()));
      CHECK(up.incarnation == stamp.actor().origin());
      incarnations.insert(up.incarnation);
      b.await_peer(ports[0].address());
      CHECK(a.take().names() == lines{"b"});
    }
    auto down = news.take();
    CHECK((!down.up && down.name == other));
    CHECK(down.reason == "has shut down");
  }
  CHECK(incarnations.size() == 2);
}

TEST_CASE("a node lets go of CAF's helper for each node that has gone") {
  reserved_port port;
  node a{at(port)};
  for (int life = 0; life < 3; ++life) {
    {
      node guest{lines{"--causal.peers=" + port.address()}};
      guest.await_peer(port.address());
      CHECK(helpers_of(a) == 1);
    }
    eventually([&] { return helpers_of(a) == 0; });
  }
}

TEST_CASE(
  "all nodes may have the same list, and connect to each other at once") {
  for (int round = 0; round < 5; ++round) {
    std::array<reserved_port, 3> ports;
    lines all{ports[0].address(), ports[1].address(), ports[2].address()};
    std::array<node, 3> nodes{node{at(ports[0], all)}, node{at(ports[1], all)},
                              node{at(ports[2], all)}};
    for (size_t i = 0; i < nodes.size(); ++i)
      nodes[i].keep(std::to_string(i), 1);
    for (auto& x : nodes) {
      eventually([&] {
        auto response
          = x.ask_later(x.snapshots, caf::make_message(causal::take_atom_v));
        auto snap = x.unpack<causal::snapshot>(response.take());
        CHECK((!snap || snap->names() == lines{"0", "1", "2"}));
        return static_cast<bool>(snap);
      });
      CHECK(x.peer_list().peers.size() == 2);
    }
  }
}

TEST_CASE("peers also come from code, a config file or a request") {
  auto source = GENERATE(as<std::string>{}, "code", "file", "request");
  CAPTURE(source);
  node a{lines{"--causal.listen=0"}};
  auto address = a.peer_list().self;
  CHECK(address == "127.0.0.1:" + std::to_string(a.peer_list().port));
  node b{[&](caf::actor_system_config& cfg) {
    cfg.load<causal::middleman>();
    std::istringstream file{
      port::config_file("peers", "[\"" + address + "\"]")};
    if (source == "code")
      cfg.set("causal.peers", address);
    else if (source == "file")
      REQUIRE(cfg.parse(lines{}, file) == caf::error{});
  }};
  if (source == "request")
    b.ask_later(b.peers, caf::make_message(caf::add_atom_v, address)).take();
  CHECK((b.await_peer(address).node == a.sys.node()));
}

TEST_CASE("a peer that is gone for good can be removed") {
  reserved_port nobody;
  node a{lines{"--causal.peers=" + nobody.address()}};
  check_error(a.failure(), causal::errc::node_lost, {"remove it"});
  check_error(causal::await_peers(a.sys, 1ms).error(), causal::errc::node_lost,
              {nobody.address().c_str()});
  a.ask_later(a.peers, caf::make_message(caf::delete_atom_v, nobody.address()))
    .take();
  CHECK(a.take().names().empty());
  check_error(a.error_from(a.peers, caf::delete_atom_v, nobody.address()),
              causal::errc::unknown_name, {nobody.address().c_str()});
}

TEST_CASE("a bad address, a taken port or a missing middleman is named") {
  for (const auto* option :
       {"--causal.peers=nowhere", "--causal.peers=a:1,b:99999",
        "--causal.listen=a b:1", "--causal.node-timeout=0s"}) {
    caf::actor_system_config cfg;
    CHECK_THROWS_WITH(with_plugin({option})(cfg), Catch::Contains("causal."));
  }
  reserved_port port;
  node a{at(port)};
  check_error(a.error_from(a.peers, caf::add_atom_v, std::string{"4242"}),
              causal::errc::invalid_argument, {"HOST:PORT", "4242"});
  check_error(node{at(port)}.failure(), causal::errc::network_failure,
              {"cannot listen", port.address().c_str()});
  snapshot_harness alone{[&](caf::actor_system_config& cfg) {
    causal::init(cfg);
    cfg.set("causal.peers", port.address());
  }};
  check_error(alone.failure(), causal::errc::not_initialized,
              {"causal::middleman"});
}

TEST_CASE("heartbeats go on while busy actors hold every worker") {
  std::array<reserved_port, 2> ports;
  node a{at(ports[0])};
  wiretap tap{ports[0].number()};
  node b{at(ports[1], {tap.address()})};
  b.await_peer(tap.address());
  std::array<gate, harness::workers> gates;
  for (const auto& x : gates)
    b.run([x](self_ptr) { x.pass(); });
  for (const auto& x : gates)
    x.await_arrival();
  channel<bool> heartbeats;
  tap.watch([heartbeats](wiretap::frame&) { heartbeats.put(true); });
  for (int i = 0; i < 10; ++i)
    heartbeats.take();
  // The busy node also receives heartbeats.
  channel<bool> heard;
  auto listener = b.spawn<caf::detached>([heard](self_ptr) -> caf::behavior {
    return {[heard](caf::ok_atom) { heard.put(true); }};
  });
  a.tell(a.import(b, listener), caf::ok_atom_v);
  CHECK(heard.take());
  for (const auto& x : gates)
    x.open();
}
