// The services across real processes, which are killed, frozen and restarted.

#include "support/agent/node_agent.hpp"
#include "support/remote_node.hpp"

using namespace test;

namespace {

/// This process and two more, each a peer of the others.
struct market {
  explicit market(const std::string& timeout = "60s")
    : home{at(ports[0], {ports[1].address(), ports[2].address()})
           + ("--causal.node-timeout=" + timeout)} {
    start_west();
  }

  void start_west() {
    west.emplace(home, at(ports[2]));
    await_all();
  }

  std::vector<caf::actor> agents() {
    return {own_agent, east.node_agent, west->node_agent};
  }

  void await_all() {
    for (const auto& x : agents())
      eventually([&] {
        auto up = home.ask_later(x, caf::make_message(caf::connect_atom_v));
        return home.unpack<int32_t>(up.take()) == 2;
      });
  }

  caf::actor spawn_at(const caf::actor& node_agent, const std::string& name) {
    return home.ask<caf::actor>(node_agent, caf::spawn_atom_v, name);
  }

  /// Starts a computation that waits for an hour on the western node.
  channel<caf::message> start_waiting() {
    auto sleeper = spawn_at(west->node_agent, "sleeper");
    auto first = home.spawn([sleeper](self_ptr self) -> caf::behavior {
      return {
        [=](caf::ok_atom) { self->mail(caf::tick_atom_v).send(sleeper); }};
    });
    auto end = home.ask_later(
      home.detector, caf::make_message(causal::run_atom_v, first,
                                       caf::make_message(caf::ok_atom_v)));
    eventually(
      [&] { return in_flight(home.take()) == lines{"sleeper>sleeper:0"}; });
    return end;
  }

  void check_lost(const caf::message& response) const {
    REQUIRE(response.match_elements<caf::error>());
    check_error(response.get_as<caf::error>(0), causal::errc::node_lost,
                {ports[2].address().c_str()});
  }

  channel<caf::message> ask_for_snapshot(const caf::actor& at) {
    return home.ask_later(at, caf::make_message(causal::take_atom_v));
  }

  std::array<reserved_port, 3> ports;
  node home;
  caf::actor own_agent = home.own(spawn_node_agent(home.sys));
  remote_node east{home, at(ports[1], {ports[2].address()})};
  std::optional<remote_node> west;
};

} // namespace

TEST_CASE("snapshots from any of three processes find all the money") {
  market m;
  std::vector<caf::actor> traders;
  for (const auto& node_agent : m.agents())
    for (int i = 0; i < 4; ++i)
      traders.push_back(m.spawn_at(node_agent, std::to_string(traders.size())));
  auto opener = m.home.spawn([traders](self_ptr self) -> caf::behavior {
    return {[=](caf::open_atom) {
      for (const auto& x : traders)
        self->mail(traders).send(x);
    }};
  });
  auto end = m.home.ask_later(
    m.east.node_agent, caf::make_message(causal::run_atom_v, opener,
                                         caf::make_message(caf::open_atom_v)));
  size_t in_flight = 0;
  for (int round = 0; round < 15 || in_flight < 100; ++round) {
    std::vector<channel<caf::message>> responses;
    for (const auto& node_agent : m.agents())
      responses.push_back(m.ask_for_snapshot(node_agent));
    for (const auto& response : responses) {
      auto snap
        = node::value_of(node::unpack<causal::snapshot>(response.take()));
      REQUIRE(money_in(snap) == 12 * trader_balance);
      in_flight += snap.in_flight().size();
    }
  }
  CHECK(end.empty());
  for (const auto& x : traders)
    m.home.tell(x, caf::close_atom_v);
  node::value_of(node::unpack<causal::termination_report>(end.take()));
  CHECK(m.home.take().in_flight().empty());
}

TEST_CASE("kill -9 fails what needs the node by name, until it is restarted") {
  market m;
  auto first_life = m.home.await_peer(m.ports[2].address()).incarnation;
  auto end = m.start_waiting();
  m.west->process.freeze();
  auto under_way = m.ask_for_snapshot(m.home.snapshots);
  m.west->process.kill();
  m.check_lost(under_way.take());
  m.check_lost(end.take());
  m.check_lost(m.ask_for_snapshot(m.east.node_agent).take());
  auto unharmed = m.spawn_at(m.east.node_agent, "east");
  CHECK(m.home.compute(unharmed, caf::make_message(1)));

  m.start_west();
  m.spawn_at(m.west->node_agent, "reborn");
  CHECK(m.home.take().names() == lines{"east", "reborn"});
  CHECK(m.home.await_peer(m.ports[2].address()).incarnation != first_life);
}

TEST_CASE("SIGSTOP fails what needs the node by name, until it wakes") {
  market m{"3s"};
  auto life = m.home.await_peer(m.ports[2].address()).incarnation;
  auto end = m.start_waiting();
  m.west->process.freeze();
  m.check_lost(m.ask_for_snapshot(m.home.snapshots).take());
  m.check_lost(end.take());
  m.west->process.thaw();
  CHECK(m.home.await_peer(m.ports[2].address()).incarnation == life);
  eventually([&] {
    auto snap = node::unpack<causal::snapshot>(
      m.ask_for_snapshot(m.home.snapshots).take());
    CHECK((!snap || snap->names() == lines{"sleeper"}));
    return static_cast<bool>(snap);
  });
}
