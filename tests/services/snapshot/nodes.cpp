// What a snapshot holds of other nodes, and what it says of their faults.

#include "support/probes.hpp"

using namespace test;

namespace {

struct two_nodes {
  two_nodes() {
    a.await_peer(ports[1].address());
    b.await_peer(ports[0].address());
  }

  std::array<reserved_port, 2> ports;
  node a{at(ports[0], {ports[1].address()})};
  node b{at(ports[1])};
};

} // namespace

TEST_CASE_METHOD(two_nodes, "skipped and delayed messages between nodes are in "
                            "flight, and those to plain actors are not") {
  auto there = a.import(b, b.keep("there", 2));
  auto plain = a.import(b, b.spawn([](caf::event_based_actor*) {
    return caf::behavior{[](int32_t) {}};
  }));
  channel<bool> sent;
  a.run([=](self_ptr self) {
    static int32_t state = 0;
    self->enroll("here", state);
    self->mail(1).send(there);
    self->mail(2).delay(1h).send(there);
    self->mail(3).send(plain);
    self->mail(4).delay(1h).send(plain);
    sent.put(true);
  });
  sent.take();
  for (auto* x : {&a, &b})
    CHECK(in_flight(x->take()) == lines{"here>there:1", "here>there:2"});
}

TEST_CASE_METHOD(two_nodes,
                 "a handle in another node's state reaches its actor") {
  auto target = b.spawn(mirror);
  b.keep("holder", target);
  b.publish(target);
  check_stamped(reflect(a, a.value_of(a.take().state<caf::actor>("holder"))));
}

TEST_CASE_METHOD(two_nodes, "a fault on another node is named with that node") {
  auto far = ports[1].address();
  SECTION("a name that both nodes have") {
    a.keep("twin", 1);
    b.keep("twin", 2);
    check_error(a.failure(), causal::errc::duplicate, {"twin", far.c_str()});
  }
  SECTION("a state that cannot be serialized") {
    b.keep("bomb", throwing_value{});
    check_error(a.failure(), causal::errc::unserializable, {"bomb", "boom"});
  }
  SECTION("a stuck handler") {
    gate stuck;
    b.run([stuck](self_ptr) { stuck.pass(); });
    stuck.await_arrival();
    auto hasty = causal::spawn_snapshot_actor(a.sys, {100ms});
    check_error(a.error_from(hasty, causal::take_atom_v), causal::errc::timeout,
                {far.c_str()});
    stuck.open();
    CHECK(a.take().names().empty());
  }
}
