// The mixin and the services under CAF 0.17's test scheduler, which its
// `test_coordinator_fixture` is built on.

#include "support/keeper.hpp"

#include <caf/scheduler/test_coordinator.hpp>

using namespace test;

namespace {

struct stepped_system : harness {
  stepped_system()
    : harness([](auto& config) {
        causal::init(config);
        config.set("scheduler.policy", caf::atom("testing"));
      }),
      sched(dynamic_cast<caf::scheduler::test_coordinator&>(sys.scheduler())) {
    sys.await_actors_before_shutdown(false);
  }

  caf::scheduler::test_coordinator& sched;
};

} // namespace

TEMPLATE_TEST_CASE("the test scheduler sees one plain message at a time", "",
                   caf::event_based_actor, causal::event_based_actor) {
  stepped_system h;
  std::vector<int32_t> seen;
  auto receiver = h.spawn([&](TestType*) -> caf::behavior {
    return {[&](int32_t x) { seen.push_back(x); }};
  });
  auto sender = h.spawn([=](TestType* self) {
    self->send(receiver, int32_t{1});
    self->delayed_send(receiver, 1h, int32_t{2});
  });
  h.sched.run_once();
  h.sched.run_once();
  for (int32_t expected : {1, 2}) {
    auto* next = h.sched.template next_job<caf::scheduled_actor>()
                   .peek_at_next_mailbox_element();
    CHECK(next->content().template get_as<int32_t>(0) == expected);
    CHECK((next->sender == sender));
    h.sched.run();
    CHECK(seen.back() == expected);
    h.sched.advance_time(1h);
  }
}

TEST_CASE("the services work under the test scheduler") {
  stepped_system h;
  std::optional<causal::stamp> sent;
  auto receiver = h.spawn([&](self_ptr self) -> caf::behavior {
    return {[&sent, self](int32_t) { sent = self->message_stamp(); }};
  });
  auto sender = h.spawn([=](self_ptr self) -> caf::behavior {
    return {[=](int32_t x) { self->delayed_send(receiver, 1h, x); }};
  });
  auto report = h.ask_later(causal::spawn_termination_actor(h.sys),
                            caf::make_message(causal::run_atom_v, sender,
                                              caf::make_message(int32_t{1})));
  h.sched.run();
  auto snap = h.ask_later(causal::spawn_snapshot_actor(h.sys),
                          caf::make_message(causal::take_atom_v));
  h.sched.run();
  CHECK(h.value_of(h.unpack<causal::snapshot>(snap.take())).in_flight().size() == 1);
  CHECK(report.empty());
  h.sched.advance_time(1h);
  h.sched.run();
  CHECK(sent.value().actor().serial() == sender.id());
  CHECK_FALSE(report.empty());
}
