// Interleavings between nodes that a random run hardly ever meets.

#include "nodes/probes.hpp"
#include "nodes/wiretap.hpp"

#include <causal/actor/service_actor.hpp>
#include <causal/compat/io.hpp>

using namespace test;

namespace {

/// Hands out `x`, so that whoever asks reaches it through this actor's node.
caf::behavior doorman(caf::event_based_actor*, const caf::actor& x) {
  return {[x](caf::get_atom) { return x; }};
}

/// Passes each number on to `to`.
caf::behavior passer(self_ptr self, const caf::actor& to) {
  return {[self, to](int32_t x) { self->mail(x).send(to); }};
}

} // namespace

TEST_CASE("a computation fails when the node in between has gone") {
  auto has_talked = GENERATE(true, false);
  CAPTURE(has_talked);
  // No heartbeat comes to the rescue.
  lines slow{"--causal.heartbeat-interval=600s", "--causal.node-timeout=1200s"};
  node a{slow};
  node b{slow};
  std::optional<node> middle{std::in_place, slow};
  auto door = a.import(
    *middle, middle->spawn(doorman, middle->import(b, b.spawn(mirror))));
  auto far = a.ask<caf::actor>(door, caf::get_atom_v);
  if (has_talked)
    check_stamped(reflect(a, far));
  middle.reset();
  harness::await_exit(door);
  auto end = a.compute(a.spawn(passer, far), caf::make_message(1));
  REQUIRE(!end);
  check_error(end.error(), causal::errc::node_lost, {"be reached"});
}
