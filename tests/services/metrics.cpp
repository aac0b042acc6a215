// tests/ordering and tests/nodes/time.cpp look at the metrics of their
// services.

#include "support/candidate.hpp"
#include "support/node.hpp"

using namespace test;

TEST_CASE("metrics count snapshots, elections and computations") {
  snapshot_harness h;
  auto read = [&h] { return causal::metrics_of(h.sys); };
  CHECK(read().snapshots_taken == 0);
  auto first = h.keep("x", 1);
  h.take();
  h.take();
  h.value_of(causal::detail::list_enrolled(h.sys, patience));
  auto twin = h.keep("x", 2);
  CHECK(h.failure() == causal::errc::duplicate);
  CHECK((read().snapshots_taken == 2 && read().snapshots_failed == 1));
  CHECK(read().snapshot_time > 0s);

  candidate low{h, "low", 1};
  low.await("low");
  CHECK((read().leaders_elected == 1 && read().election_time > 0s));

  gate slow;
  auto worker = h.spawn([slow](self_ptr) -> caf::behavior {
    return {[slow](int32_t) { slow.pass(); }};
  });
  auto detector = causal::spawn_termination_actor(h.sys);
  auto run
    = caf::make_message(causal::run_atom_v, worker, caf::make_message(1));
  auto response = h.ask_later(detector, run);
  slow.await_arrival();
  CHECK(read().computations_open == 1);
  slow.open();
  auto report
    = h.value_of(h.unpack<causal::termination_report>(response.take()));
  CHECK((read().computations_open == 0 && read().computations_finished == 1));
  CHECK((read().computation_time > 0s
         && read().computation_time <= report.elapsed));

  response = h.ask_later(detector, run);
  slow.await_arrival();
  h.kill(detector);
  slow.open();
  response.take();
  CHECK((read().computations_open == 0 && read().computations_failed == 1));
}

TEST_CASE("metrics show how large vectors are") {
  harness h;
  auto chain
    = h.spawn([](self_ptr) -> caf::behavior { return {[](int32_t) {}}; });
  for (int i = 1; i < 50; ++i)
    chain = h.spawn([next = chain](self_ptr self) -> caf::behavior {
      return {[=](int32_t x) {
        // A sample is due at the last link if none has been taken for a while.
        if (!self->stamp().empty() && x == 48)
          std::this_thread::sleep_for(30ms);
        self->mail(x + 1).send(next);
      }};
    });
  eventually([&, rounds = 0]() mutable {
    if (rounds++ % 50 == 0)
      h.tell(chain, 0);
    return causal::metrics_of(h.sys).vector_size == 50;
  });
  CHECK(causal::metrics_of(h.sys).largest_vector == 50);
}
