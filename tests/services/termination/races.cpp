// Interleavings and uses in which a cut or a survey could miss work.

#include "core/runtime.hpp"
#include "support/full_mesh.hpp"

#include "compat/elements.hpp"

using namespace test;

TEST_CASE("a handler that was running when the cut opened is no quiescence") {
  // What a thread sends is not counted, like a `monitor` callback of CAF 1.x.
  auto quits = GENERATE(false, true);
  CAPTURE(quits);
  full_mesh all{1};
  auto& cuts = causal::detail::runtime::of(all.home().sys)->cuts();
  auto deaf = all.spawn_at(0, "deaf", [](self_ptr) {});
  gate slow;
  auto busy = all.spawn_at(0, "busy", [=](self_ptr self) {
    slow.pass();
    std::thread{[&deaf] { caf::anon_send(deaf, uint32_t{1}); }}.join();
    if (quits)
      self->quit();
  });
  all.home().tell(busy, int32_t{1});
  slow.await_arrival();
  auto before = cuts.current();
  auto end = all.home().ask_later(all.detector,
                                  caf::make_message(causal::quiesce_atom_v));
  eventually(
    [&] { return cuts.current() != before && cuts.stragglers().size() == 1; });
  auto first = cuts.current();
  slow.open();
  eventually([&] { return !end.empty() || cuts.current() != first; });
  CHECK(end.empty());
  all.home().kill(deaf);
  CHECK(!end.take().match_elements<caf::error>());
}

TEST_CASE("an explanation covers the computations that are nested in its own") {
  auto size = GENERATE(1U, 2U);
  CAPTURE(size);
  full_mesh all{size};
  auto deadlocked
    = all.spawn_at(0, "knot", [first = true](self_ptr self) mutable {
        if (std::exchange(first, false))
          self->mail(int32_t{1})
            .request(caf::actor{self}, 1h)
            .await([] {}, [](caf::error&) {});
      });
  auto nest = [&all](size_t owner, const caf::actor& next) {
    auto detector = causal::spawn_termination_actor(all.at(owner).sys);
    return all.spawn_at(owner, "nest " + std::to_string(owner),
                        [=](self_ptr self) {
                          causal::compute(self, detector, [&] {
                            pass_to(next)(self);
                          }).then([](const termination_report&) {});
                        });
  };
  auto middle = nest(1, all.reach(1, 0, deadlocked));
  auto end = all.start(nest(0, all.reach(0, 1, middle)));
  eventually([&] {
    return !node::value_of(causal::explain(all.home().sys)).deadlocks.empty();
  });
  auto why = all.home().ask<explanation>(all.detector, causal::explain_atom_v);
  CHECK(why.nested_computations == 2);
  CHECK(why.deadlocks.size() == 1);
  CHECK(why.mailboxes.size() == 1);

  // Another computation has nothing to do with them.
  auto other = causal::spawn_termination_actor(all.home().sys);
  CHECK(all.home().ask<explanation>(other, causal::explain_atom_v).empty());

  causal::detail::post(caf::actor_cast<caf::strong_actor_ptr>(deadlocked),
                       caf::make_message(),
                       caf::make_message_id(1).response_id());
  all.report_of(end);
}

TEST_CASE("an outside input that was skipped is explained as skipped") {
  full_mesh all{1};
  gate offered;
  auto deaf = all.home().spawn([offered](self_ptr self) -> caf::behavior {
    self->set_default_handler(caf::skip);
    return {[offered](int32_t) { offered.open(); }};
  });
  all.home().tell(deaf, uint32_t{1});
  all.home().tell(deaf, int32_t{1});
  offered.pass();
  eventually([&] {
    auto why = node::value_of(causal::explain(all.home().sys));
    return why.mailboxes.size() == 1 && why.mailboxes[0].was_skipped;
  });
}
