// Nodes of different releases: with more services, or with an older wire
// format.

#include "support/log_capture.hpp"
#include "support/probes.hpp"
#include "support/temporary_store.hpp"
#include "support/wiretap.hpp"

#include "cluster/network.hpp"
#include "cluster/service_table.hpp"
#include "core/runtime.hpp"
#include "services/snapshot/retention_pins.hpp"
#include "services/snapshot/store_guard.hpp"

#include <future>

using namespace test;

namespace {

namespace lib = causal::detail;

constexpr lib::topic added_topic{200};

/// A service of a later release, with no code for nodes that lack it. It sends
/// at each opportunity, and writes down what it is told.
class added_service final : public lib::node_service {
public:
  void on_open(lib::link_id link) override {
    events.put("open");
    net->send(link, added_topic, {1});
  }

  void on_up(lib::link_id, const lib::node_identity&) override {
    events.put("up");
  }

  bool on_control_message(lib::link_id, lib::byte_reader&) override {
    events.put("control");
    return true;
  }

  void on_down(lib::link_id, const std::string& loss) override {
    events.put("down" + loss);
  }

  void on_outgoing(lib::link_id, lib::envelope&, const caf::strong_actor_ptr&,
                   const caf::message&, lib::byte_buffer& piggyback) override {
    events.put("outgoing");
    piggyback.push_back(7);
  }

  void on_incoming(lib::link_id, lib::byte_reader& piggyback,
                   lib::envelope&) override {
    events.put("incoming " + std::to_string(piggyback.varint()));
  }

  lib::network* net = nullptr;
  channel<std::string> events;
};

/// Returns what `f` makes of the network of `x`, on the network thread.
template <class F>
bool on_network(node& x, F f) {
  channel<bool> result;
  auto* net = lib::runtime::of(x.sys)->net();
  net->post([=] { result.put(f(*net)); });
  return result.take();
}

/// @pre `x` has no connection yet.
void attach_to(node& x, added_service& service) {
  on_network(x, [&service](lib::network& net) {
    service.net = &net;
    net.attach(added_topic, service);
    return true;
  });
}

bool supports(node& x, node& other, lib::topic about) {
  return on_network(x,
                    [=, id = to_string(other.sys.node())](lib::network& net) {
                      return net.supports(net.link_named(id), about);
                    });
}

lines take_events(const added_service& service, size_t count) {
  lines result;
  while (result.size() < count)
    result.push_back(service.events.take());
  return result;
}

caf::behavior send_on(self_ptr self, const caf::actor& to) {
  return {[self, to](int32_t x) { self->mail(x).send(to); },
          [](const causal::stamp&) {}};
}

/// To `current`, the node `old` seems to speak version 1.
struct mixed_versions {
  explicit mixed_versions(const lines& old_options = {})
    : old(std::in_place, old_options) {
    old_name = old->peer_list().self;
  }

  /// Returns the handle that `current` has of an actor of `old`.
  caf::actor connect() {
    channel<caf::actor> handles;
    auto inbox = current.spawn([handles](self_ptr) -> caf::behavior {
      return {[handles](const caf::actor& x) { handles.put(x); }};
    });
    tap.emplace(current.publish(inbox));
    tap->watch([filter = filter](wiretap::frame& x) {
      filter(x);
      x.downgrade();
    });
    caf::anon_send(old->connect(tap->port()), old->spawn(mirror));
    return handles.take();
  }

  void check_refused(const caf::error& problem) const {
    check_error(problem, causal::errc::node_lost,
                {old_name.c_str(), "speaks version 1", "this node version 2",
                 "upgrade that node"});
  }

  node current{lines{"--causal.listen=127.0.0.1:0"}};
  std::optional<wiretap> tap;
  std::optional<node> old;
  std::string old_name;
  std::function<void(wiretap::frame&)> filter = [](wiretap::frame&) {};
};

} // namespace

TEST_CASE("services are in the order of their topics, and none has two") {
  added_service x;
  lib::service_table table;
  for (auto about : {added_topic, lib::topic{3}, lib::topic{17}})
    table.add(about, x);
  std::vector<int> numbers;
  for (const auto& entry : table)
    numbers.push_back(static_cast<int>(entry.about));
  CHECK(numbers == std::vector{3, 17, 200});
  node a;
  CHECK_THROWS_WITH(lib::runtime::of(a.sys)->net()->attach(lib::topic{3}, x),
                    Catch::Contains("topic 3 is attached twice"));
}

TEST_CASE("a new service works between the nodes that have it") {
  added_service at_a;
  added_service at_b;
  node a;
  node b;
  attach_to(a, at_a);
  attach_to(b, at_b);
  auto to = a.import(b, b.spawn(mirror));
  for (const auto* x : {&at_a, &at_b})
    CHECK(take_events(*x, 3) == lines{"open", "up", "control"});
  CHECK(supports(a, b, added_topic));
  check_stamped(reflect(a, to));
  CHECK(take_events(at_b, 2) == lines{"incoming 7", "outgoing"});
}

TEST_CASE("to a new service, a node that lacks it is a plain node") {
  log_capture log;
  added_service service;
  node a;
  node b;
  attach_to(a, service);
  b.ask<causal::stamp>(b.keep("b", 1), caf::get_atom_v);
  // The first message leaves before the hello of `b` has come, with a piggyback
  // that `b` does not know.
  node middle{without_plugin()};
  auto provider = middle.spawn(
    [x = middle.import(b, b.spawn(mirror))](caf::event_based_actor*) {
      return caf::behavior{[x](caf::get_atom) { return x; }};
    });
  auto to = a.ask<caf::actor>(a.import(middle, provider), caf::get_atom_v);
  CHECK(take_events(service, 2) == lines{"open", "down"});
  check_stamped(reflect(a, to));
  CHECK(take_events(service, 3) == lines{"open", "outgoing", "down"});

  check_stamped(reflect(a, to));
  CHECK(a.take().names() == lines{"b"});
  CHECK(service.events.empty());
  CHECK(!supports(a, b, added_topic));
  CHECK(supports(a, b, lib::topic{0}));
  lib::log(lib::log_level::warning, [] { return "end"; });
  CHECK(log.line_with("") == "end");
}

TEST_CASE("what must cover a node of wire version 1 fails, and names it") {
  auto is_member = GENERATE(false, true);
  CAPTURE(is_member);
  reserved_port port;
  mixed_versions two{is_member ? at(port) : lines{}};
  auto& current = two.current;
  auto there = two.connect();

  two.check_refused(current.failure());
  two.check_refused(causal::await_quiescence(current.sys));
  auto end
    = current.compute(current.spawn(send_on, there), caf::make_message(1));
  REQUIRE(!end);
  two.check_refused(end.error());
  causal::restore_options options;
  options.timeout = 50ms;
  temporary_store empty;
  auto restoration = causal::begin_restore(current.sys, *empty.store, options);
  REQUIRE(!restoration);
  two.check_refused(restoration.error());
  auto why = causal::explain(current.sys);
  REQUIRE(why);
  REQUIRE(why->missing_nodes.size() == 1);
  CHECK_THAT(why->missing_nodes[0], Catch::StartsWith(two.old_name));

  // Its messages still pass, without stamps.
  auto x = reflect(current, there);
  CHECK(x.problem == caf::error{});
  CHECK(x.arrived.empty());

  two.tap.reset();
  two.old.reset();
  harness::await_exit(there);
  if (is_member) {
    check_error(current.failure(), causal::errc::node_lost,
                {two.old_name.c_str()});
    two.old.emplace(at(port, {current.peer_list().self}));
    current.await_peer(two.old_name);
  }
  CHECK(current.take().names().empty());
}

TEST_CASE("a snapshot fails if a node turns out to be of version 1 meanwhile") {
  mixed_versions two;
  gate hello;
  two.filter = [hello](wiretap::frame& x) {
    if (x.is_legacy_hello())
      hello.pass();
  };
  auto connected = std::async(std::launch::async, [&] { two.connect(); });
  hello.await_arrival();
  auto& cuts = lib::runtime::of(two.current.sys)->cuts();
  auto last_cut = cuts.current();
  auto old_id = to_string(two.old->sys.node());
  eventually([&] {
    return on_network(two.current, [old_id](lib::network& net) {
      return net.link_named(old_id) != lib::link_id{};
    });
  });
  auto response = two.current.ask_later(two.current.snapshots,
                                        caf::make_message(causal::take_atom_v));
  eventually([&] { return cuts.current() != last_cut; });
  hello.open();
  auto result = node::unpack<causal::snapshot>(response.take());
  REQUIRE(!result);
  two.check_refused(result.error());
}

TEST_CASE("a refused node has neither crashed nor lost messages") {
  mixed_versions two;
  for (int i = 0; i < 2; ++i) {
    auto there = two.connect();
    two.check_refused(two.current.failure());
    two.tap.reset();
    harness::await_exit(there);
    eventually([&] { return two.old->peer_list().peers.empty(); });
  }
  auto home = lib::runtime::of(two.current.sys);
  CHECK(home->shared<lib::store_guard>().crashed().empty());
  CHECK(home->shared<lib::retention_pins>().reconnects() == 0);
}

TEST_CASE("a legacy hello that has lost its flag gets no node refused") {
  node far;
  wiretap tap{far.publish(far.spawn(mirror))};
  tap.watch([](wiretap::frame& x) { x.remove_legacy_flag(); });
  node near;
  check_stamped(reflect(near, near.connect(tap.port())));
  CHECK(far.take().names().empty());
}

TEST_CASE("a node of version 1 sees no trailers but hellos of its version") {
  node far;
  wiretap tap{far.publish(far.spawn(mirror))};
  channel<std::pair<bool, int>> seen;
  tap.watch([seen](wiretap::frame& x) {
    auto as_old_node = x;
    as_old_node.downgrade();
    if (x.trailer_size() > 0)
      seen.put({as_old_node.trailer_size() > 0, x.payload.back()});
  });
  node near;
  check_stamped(reflect(near, near.connect(tap.port())));
  CHECK(seen.take() == std::pair{true, 1});
  for (int i = 0; i < 5; ++i)
    CHECK(seen.take() == std::pair{false, 2});
}
