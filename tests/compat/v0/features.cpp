// What only CAF 0.17 has.

#include "support/harness.hpp"

using namespace test;

TEST_CASE("a delayed message to composed actors is part of its computation") {
  harness h;
  auto stage = [](self_ptr) -> caf::behavior {
    return {[](int32_t x) { return x + 1; }};
  };
  auto last = h.spawn([](self_ptr) -> caf::behavior {
    return {[](int32_t) { return caf::delegated<int32_t>{}; }};
  });
  auto both = last * h.spawn(stage);
  auto first = h.spawn([=](self_ptr self) -> caf::behavior {
    return {[=](caf::open_atom) { self->delayed_send(both, 5ms, int32_t{1}); }};
  });
  auto report = h.ask<causal::termination_report>(
    causal::spawn_termination_actor(h.sys), causal::run_atom_v, first,
    caf::make_message(caf::open_atom_v));
  CHECK(report.messages == 3);
}
