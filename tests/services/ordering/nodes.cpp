// Ordered groups over real sockets.

#include "services/ordering/replica.hpp"
#include "support/wiretap.hpp"

#include <future>
#include <numeric>

using namespace test;

using causal::errc;
using causal::group_order;
using causal::group_status;

using numbers = replica::numbers;

namespace {

/// Three nodes. What the first writes to the last goes through a wiretap.
struct triangle {
  explicit triangle(group_order order, const std::string& clock = "hybrid") {
    auto mode = "--causal.clock=" + clock;
    nodes.emplace_back(at(ports[0], {ports[1].address(), tap.address()})
                       + mode);
    nodes.emplace_back(at(ports[1], {ports[2].address()}) + mode);
    nodes.emplace_back(at(ports[2]) + mode);
    for (auto& x : nodes)
      eventually([&x] {
        auto peers = x.peer_list().peers;
        return peers.size() == 2 && peers[0].up && peers[1].up;
      });
    for (const auto* name : {"a", "b", "c"}) {
      auto options = named(name, order);
      options.grace = patience;
      all.emplace_back(nodes[all.size()], options);
      all.back().await_view(all.size());
    }
    for (size_t i = 0; i < 2; ++i)
      all[i].await_view(3);
  }

  std::array<reserved_port, 3> ports;
  wiretap tap{ports[2].number()};
  std::deque<node> nodes;
  std::vector<replica> all;
};

/// Holds up the wiretap while it exists.
class delay {
public:
  explicit delay(wiretap& tap) {
    tap.watch(
      [over = over_.get_future().share()](wiretap::frame&) { over.wait(); });
  }

  ~delay() { over_.set_value(); }

private:
  std::promise<void> over_;
};

} // namespace

TEST_CASE("a slow message is handled before its effect through a third party") {
  triangle t{GENERATE(group_order::causal, group_order::total),
             GENERATE("hybrid", "lamport")};
  const auto& a = t.all[0];
  const auto& b = t.all[1];
  const auto& c = t.all[2];
  auto relay
    = t.nodes[1].spawn([to = b.handle](self_ptr self) -> caf::behavior {
        return {[=](caf::ok_atom) { self->mail(caf::ok_atom_v).send(to); }};
      });
  auto there = t.nodes[0].import(t.nodes[1], relay);
  {
    delay slow{t.tap};
    b.jobs.put([](auto& self) { std::ignore = self.group.send("c", 2); });
    a.run([&](auto& self) {
      std::ignore = self.group.send("c", 1);
      self.mail(caf::ok_atom_v).send(there);
    });
    eventually([&] {
      return causal::metrics_of(t.nodes[2].sys).messages_held_back == 1;
    });
  }
  CHECK((c.handled.take() == 1 && c.handled.take() == 2));
}

TEST_CASE("a dropped connection loses and repeats nothing") {
  auto order = GENERATE(group_order::causal, group_order::total);
  triangle t{order};
  t.tap.watch([&t, frames = 0](wiretap::frame&) mutable {
    if (++frames % 40 == 0 && frames <= 200)
      t.tap.cut();
  });
  multicast_all(t.all, 300);
  for (const auto& x : t.all) {
    auto state = x.state();
    if (order == group_order::total)
      CHECK(state == t.all[0].state());
    std::stable_sort(state.begin(), state.end(),
                     [](auto i, auto j) { return i / 300 < j / 300; });
    numbers expected(900);
    std::iota(expected.begin(), expected.end(), 0);
    CHECK(state == expected);
    CHECK(x.views.empty());
  }
}

TEST_CASE("a node that is cut off stalls, and returns with the group's state") {
  std::array<reserved_port, 2> ports;
  wiretap tap{ports[0].number()};
  node first{at(ports[0])};
  node second{
    lines{"--causal.peers=" + tap.address(), "--causal.node-timeout=60s"}};
  auto options = named("a");
  options.grace = 1ms;
  replica a{first, options};
  a.await_view(1);
  options.member = "b";
  replica b{second, options};
  b.await_view(2);
  a.await_view(2);
  auto change_peers = [&](auto verb) {
    second.ask_later(second.peers, caf::make_message(verb, tap.address()))
      .take();
  };
  change_peers(caf::delete_atom_v);
  tap.cut();
  check_error(b.await_status(group_status::stalled).problem, errc::node_lost,
              {"minority", ports[0].address().c_str()});
  check_error(b.try_multicast(0), errc::node_lost, {"minority"});
  a.await_view(1);
  a.multicast(1);
  change_peers(caf::add_atom_v);
  b.await_status(group_status::rejoining);
  CHECK(b.await_view(2).state_from == "a");
  CHECK(b.state() == numbers{1});
}

TEST_CASE(
  "no second group is founded while a client that may run it is silent") {
  reserved_port port;
  wiretap tap{port.number()};
  node server{at(port) + "--causal.node-timeout=200ms"};
  node client{lines{"--causal.peers=" + tap.address()}};
  replica first{client, named("first")};
  first.await_view(1);
  first.multicast(1);
  std::optional<delay> pause{std::in_place, tap};
  server.await_peer(client.peer_list().self, false);
  replica second{server, named("second")};
  check_error(second.try_multicast(2), errc::node_lost, {"stopped answering"});
  pause.reset();
  CHECK(second.await_view(2).state_from == "first");
}

TEST_CASE("a node that shuts down leaves its groups at once") {
  triangle t{group_order::total};
  for (size_t left : {2U, 1U}) {
    t.all.back().multicast(1);
    t.all.pop_back();
    t.nodes.pop_back();
    t.all[0].await_view(left);
  }
  CHECK(t.all[0].state() == numbers{1, 1});
}

TEST_CASE("computations and cuts hold across a group's nodes") {
  triangle t{GENERATE(group_order::causal, group_order::total)};
  std::atomic<int> handled = 0;
  for (size_t i = 0; i < 3; ++i) {
    t.all[i].run([&handled, i](replica::body& self) {
      self.enroll(std::to_string(i), self.state);
      self.reaction = [&handled, i](replica::body& x, int32_t left) {
        if (left > 0 && static_cast<size_t>(left) % 3 == i)
          std::ignore = x.group.multicast(left - 1);
        ++handled;
      };
    });
  }
  for (auto algorithm : {causal::termination_algorithm::weight_throwing,
                         causal::termination_algorithm::snapshot,
                         causal::termination_algorithm::spanning_tree}) {
    handled = 0;
    causal::termination_options options;
    options.algorithm = algorithm;
    auto response = t.nodes[0].ask_later(
      causal::spawn_termination_actor(t.nodes[0].sys, options),
      caf::make_message(causal::run_atom_v, t.all[0].handle,
                        caf::make_message(99)));
    while (handled < 200)
      REQUIRE(to_string(check_cut(t.nodes[1].take().stamps())) == "consistent");
    auto report = node::value_of(
      node::unpack<causal::termination_report>(response.take()));
    CHECK((handled == 1 + 3 * 99 && report.messages == 1 + 3 * 99));
  }
}

TEST_CASE("what cannot go between a group's nodes is refused by name") {
  triangle t{group_order::total};
  t.all[0].run([](replica::body& self) {
    check_error(self.group.multicast(socket_handle{}), errc::unserializable,
                {"socket_handle"});
    check_error(self.group.multicast(std::string(size_t{9} << 20U, 'x')),
                errc::limit_reached, {"8 MiB"});
  });
  replica twin{t.nodes[1], named("c")};
  check_error(twin.await_status(group_status::ended).problem, errc::duplicate,
              {"\"c\""});
  reserved_port away;
  node stranger{lines{"--causal.peers=" + t.ports[0].address()}};
  replica odd{stranger, named("d", group_order::causal)};
  check_error(odd.await_status(group_status::ended).problem,
              errc::invalid_argument, {"total order"});
  node lonely{lines{"--causal.peers=" + away.address()}};
  check_error(replica{lonely, named("e")}.try_multicast(1), errc::node_lost,
              {"yet to be admitted", away.address().c_str()});
}
