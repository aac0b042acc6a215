// Interleavings and uses in which a cut or a survey could miss work.

#include "termination/site.hpp"

#include <causal/compat/elements.hpp>

using namespace test;

TEST_CASE("a handler that was running when the cut opened is no quiescence") {
  // What a thread sends is not counted, like a `monitor` callback of CAF 1.x.
  auto quits = GENERATE(false, true);
  CAPTURE(quits);
  site all{1};
  auto& actors = causal::detail::runtime::of(all.home().sys)->actors();
  auto deaf = all.hire(0, "deaf", [](self_ptr) {});
  gate slow;
  auto busy = all.hire(0, "busy", [=](self_ptr self) {
    slow.pass();
    std::thread{[&deaf] { caf::anon_send(deaf, uint32_t{1}); }}.join();
    if (quits)
      self->quit();
  });
  all.home().tell(busy, int32_t{1});
  slow.await_arrival();
  auto before = actors.current();
  auto end = all.home().ask_later(all.detector,
                                  caf::make_message(causal::quiesce_atom_v));
  eventually([&] {
    return actors.current() != before && actors.laggards().size() == 1;
  });
  auto first = actors.current();
  slow.open();
  eventually([&] { return !end.empty() || actors.current() != first; });
  CHECK(end.empty());
  all.home().kill(deaf);
  CHECK(!end.take().match_elements<caf::error>());
}
