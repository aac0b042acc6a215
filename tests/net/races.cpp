// Interleavings between nodes that a random run hardly ever meets.

#include "core/runtime.hpp"
#include "support/probes.hpp"
#include "support/wiretap.hpp"

#include "cluster/network.hpp"
#include "compat/io.hpp"
#include "core/service_actor.hpp"

using namespace test;

namespace {

/// Hands out `x`, so that whoever asks reaches it through this actor's node.
caf::behavior handle_provider(caf::event_based_actor*, const caf::actor& x) {
  return {[x](caf::get_atom) { return x; }};
}

/// Passes each number on to `to`.
caf::behavior relay(self_ptr self, const caf::actor& to) {
  return {[self, to](int32_t x) { self->mail(x).send(to); }};
}

caf::actor gateway_of(node& x) {
  return x.sys.middleman().named_broker<caf::io::basp_broker>(
    causal::detail::basp_broker_name);
}

/// Holds the network thread of `x` until `at` opens.
void hold_network(node& x, const gate& at) {
  causal::detail::run_in(gateway_of(x).address(), [at] { at.pass(); });
  at.await_arrival();
}

} // namespace

TEST_CASE("a computation fails when the node in between has gone") {
  auto has_session = GENERATE(true, false);
  CAPTURE(has_session);
  // No heartbeat may reveal the loss first.
  lines slow{"--causal.heartbeat-interval=600s", "--causal.node-timeout=1200s"};
  node a{slow};
  node b{slow};
  std::optional<node> middle{std::in_place, slow};
  auto provider
    = a.import(*middle, middle->spawn(handle_provider,
                                      middle->import(b, b.spawn(mirror))));
  auto far = a.ask<caf::actor>(provider, caf::get_atom_v);
  if (has_session)
    check_stamped(reflect(a, far));
  middle.reset();
  harness::await_exit(provider);
  auto end = a.compute(a.spawn(relay, far), caf::make_message(1));
  REQUIRE(!end);
  check_error(end.error(), causal::errc::node_lost, {"be reached"});
}

TEST_CASE("heartbeats overtake the messages that wait to leave") {
  node far;
  wiretap tap{far.publish(far.spawn(mirror))};
  node near;
  check_stamped(reflect(near, near.connect(tap.port())));
  gate start;
  hold_network(near, start);
  auto heartbeats = std::make_shared<std::atomic<int>>(0);
  tap.watch([heartbeats](wiretap::frame&) { ++*heartbeats; });
  constexpr int enough = 10;
  for (int i = 0; i < 20'000; ++i)
    causal::detail::run_in(gateway_of(near).address(), [heartbeats] {
      if (*heartbeats < enough)
        std::this_thread::sleep_for(200us);
    });
  channel<int> seen;
  causal::detail::run_in(gateway_of(near).address(),
                         [=] { seen.put(*heartbeats); });
  start.open();
  CHECK(seen.take() >= enough);
}

TEST_CASE("a node whose heartbeats wait behind plain frames is not lost") {
  node far{lines{"--causal.node-timeout=500ms"}};
  wiretap tap{far.publish(far.spawn(mirror))};
  node near;
  check_stamped(reflect(near, near.connect(tap.port())));
  channel<bool> frames;
  tap.watch([frames](wiretap::frame& x) {
    x.header[3] = 0;
    frames.put(true);
  });
  for (int i = 0; i < 40; ++i)
    frames.take();
  CHECK(far.peer_list().peers.at(0).up);
}

TEST_CASE("a response that is refused fails its request") {
  node far;
  channel<caf::actor> handles;
  wiretap tap{far.publish(far.spawn([handles](self_ptr) -> caf::behavior {
    return {[handles](const caf::actor& x) { handles.put(x); }};
  }))};
  node near;
  auto to = near.spawn(mirror);
  near.tell(near.connect(tap.port()), to);
  to = handles.take();
  check_stamped(reflect(far, to));
  tap.watch([](wiretap::frame& x) {
    if (x.is_for_actor() && x.trailer_size() > 0)
      x.payload.end()[-2] = 0x7F;
  });
  check_error(reflect(far, to).problem, causal::errc::network_failure,
              {"a stamp that is refused"});
}

TEST_CASE("a message is in flight to a remote actor that ends after the cut") {
  auto sender_knows = GENERATE(true, false);
  auto ends_before = GENERATE(true, false);
  CAPTURE(sender_knows, ends_before);
  node a;
  node b;
  auto mortal = b.keep("mortal", 0);
  auto there = a.import(b, mortal);
  check_stamped(reflect(a, a.import(b, b.spawn(mirror))));
  gate before_send;
  channel<bool> sent;
  a.run([=](self_ptr self) {
    static int32_t state = 0;
    self->enroll("late", state);
    before_send.pass();
    self->mail(7).send(there);
    sent.put(true);
  });
  before_send.await_arrival();
  if (ends_before)
    b.kill(mortal);
  auto& cuts = causal::detail::runtime::of(b.sys)->cuts();
  auto last_cut = cuts.current();
  auto snap = a.ask_later(a.snapshots, caf::make_message(causal::take_atom_v));
  eventually([&] { return cuts.current() != last_cut && cuts.all_recorded(); });
  gate network;
  if (!sender_knows)
    hold_network(a, network);
  b.kill(mortal);
  eventually([&] { return !b.sys.registry().get(mortal.id()); });
  if (sender_knows)
    harness::await_exit(there);
  before_send.open();
  sent.take();
  network.open();
  auto result = node::value_of(node::unpack<causal::snapshot>(snap.take()));
  CHECK(result.names().size() == (ends_before ? 1 : 2));
  CHECK(in_flight(result) == (ends_before ? lines{} : lines{"late>mortal:7"}));
}

TEST_CASE("a node that is shutting down survives its first snapshot") {
  node a;
  std::optional<node> b{std::in_place};
  check_stamped(reflect(a, a.import(*b, b->spawn(mirror))));
  // A system does not wait for a hidden actor.
  auto late = b->sys.spawn<state_holder<int32_t>, caf::hidden>("late", 1);
  // The shutdown stops here, while it ends the services.
  gate ending;
  auto service = b->peers;
  service->attach_functor([ending] { ending.pass(); });
  std::thread shutdown{[&b] { b.reset(); }};
  ending.await_arrival();
  auto snap = causal::take_snapshot(a.sys);
  a.kill(std::exchange(late, nullptr));
  service = nullptr;
  ending.open();
  shutdown.join();
  CHECK(a.value_of(snap).names() == lines{"late"});
}

TEST_CASE("a computation fails on a handle that never had a route") {
  node a;
  node b;
  auto net_of
    = [](node& x) { return causal::detail::runtime::of(x.sys)->net(); };
  // This is how the handles in a snapshot travel.
  auto bytes = a.value_of(net_of(b)->pack(caf::make_message(b.spawn(mirror))));
  auto far = a.value_of(net_of(a)->unpack(bytes)).get_as<caf::actor>(0);
  harness::await_exit(far);
  auto end = a.compute(a.spawn(relay, far), caf::make_message(1));
  REQUIRE(!end);
  check_error(end.error(), causal::errc::node_lost, {"be reached"});
}

TEST_CASE("an actor that ends of a lost link leaves its computation whole") {
  node a;
  node b;
  auto mortal = b.spawn(mirror);
  auto there = a.import(b, mortal);
  check_stamped(reflect(a, there));
  caf::anon_send_exit(mortal, caf::exit_reason::remote_link_unreachable);
  harness::await_exit(there);
  CHECK(a.compute(a.spawn(relay, there), caf::make_message(1)));
}
