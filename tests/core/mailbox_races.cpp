// Messages that meet an actor's end, or the forgetting of their cause.

#include "support/state_holder.hpp"

#include "clock/actor_spans.hpp"
#include "clock/event_clock.hpp"
#include "envelope/burst.hpp"

using namespace test;
using namespace causal::detail;

namespace {

/// Tells the test when it is saved, which is when its actor passes a cut.
struct tripwire {
  channel<bool> saved;
};

template <class Inspector>
inspect_result<Inspector> inspect(Inspector& f, tripwire& x) {
  x.saved.put(true);
  return inspect_fields(f, x);
}

} // namespace

TEST_CASE("a burst does not hide news of a forgotten actor") {
  constexpr causal::origin_id home{7};
  const causal::wall_time wall;
  event_clock gone{{home, 1}, clock_mode::hybrid};
  event_clock sender{{home, 1000}, clock_mode::hybrid};
  event_clock receiver{{home, 1001}, clock_mode::hybrid};
  auto send = [wall](event_clock& from, int times = 1) {
    while (times-- > 0)
      from.tick(wall);
    return envelope{from.now(), nullptr, {}, {}};
  };
  sender.receive(send(gone).sent, wall);
  receiver.receive(send(sender).sent, wall);
  sender.forget(actor_spans{{{home, 0, 127}}});

  auto first = send(sender, 4);
  auto exit_envelope = send(gone).sent;
  sender.receive(exit_envelope, wall);
  auto next = send(sender, 4);
  REQUIRE(burst::may_begin_with(first));
  REQUIRE(burst::may_begin_with(next));
  auto steps = burst::steps_between(first, next);
  receiver.receive(steps != 0 ? burst::after(first, steps).sent : next.sent,
                   wall);
  CHECK(compare(exit_envelope, receiver.now()) == causal::order::unknown);
}

TEST_CASE("a white message that an ended actor refuses keeps its sender") {
  snapshot_harness h;
  tripwire wire;
  auto red = GENERATE(false, true) ? h.keep<caf::detached>("red", wire)
                                   : h.keep("red", wire);
  gate hold;
  auto white = h.run([=](self_ptr self) {
    hold.pass();
    self->mail(int32_t{1}).send(red);
  });
  hold.await_arrival();
  auto response
    = h.ask_later(h.snapshots, caf::make_message(causal::take_atom_v));
  wire.saved.take();
  h.kill(red);
  hold.open();
  auto snap = h.value_of(h.unpack<causal::snapshot>(response.take()));
  REQUIRE(snap.data().routes.size() == 1);
  CHECK(snap.data().routes.front().how.sender.id == white.id());
}
