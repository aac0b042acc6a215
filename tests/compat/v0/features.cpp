// What only CAF 0.17 has.

#include "nodes/probes.hpp"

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

namespace {

struct unlisted {
  int32_t value = 0;
};

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, unlisted& x) {
  return f(x.value);
}

} // namespace

TEST_CASE("a request of a type that the config lacks does not leave its node") {
  node a;
  node b;
  auto to = a.import(b, b.spawn(mirror));
  channel<caf::error> problem;
  a.run([=](self_ptr self) {
    self->mail(unlisted{})
      .request(to, caf::infinite)
      .then([] {}, [problem](const caf::error& x) { problem.put(x); });
  });
  check_error(problem.take(), causal::errc::unserializable, {"unlisted"});
}
