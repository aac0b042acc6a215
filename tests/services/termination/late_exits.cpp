// Senders read an ending actor's colour while it passes its last cut. A race
// between them shows only under ThreadSanitizer.

#include "core/runtime.hpp"
#include "support/harness.hpp"

#include <thread>

using namespace test;

TEST_CASE("quiescence waits for mail that races with the end of its receiver") {
  constexpr int watchers = 2;
  harness h;
  auto& cuts = causal::detail::runtime::of(h.sys)->cuts();
  auto detector = causal::spawn_termination_actor(h.sys);
  for (int round = 0; round < 20; ++round) {
    gate last_handler;
    auto victim = h.spawn([last_handler](self_ptr self) -> caf::behavior {
      return {[=](caf::close_atom) {
        last_handler.pass();
        self->quit();
      }};
    });
    h.tell(victim, caf::close_atom_v);
    last_handler.await_arrival();
    auto told = std::make_shared<std::atomic<int>>();
    gate start;
    for (int i = 0; i < watchers; ++i) {
      h.run([=](self_ptr self) {
        start.pass();
        while (!victim->getf(caf::abstract_actor::is_terminated_flag))
          std::this_thread::yield();
        self->set_exit_handler([told](caf::exit_msg&) { ++*told; });
        self->link_to(victim);
        self->mail(int32_t{1}).send(victim);
      });
      start.await_arrival();
    }
    auto before = cuts.current();
    auto end = h.ask_later(detector, caf::make_message(causal::quiesce_atom_v));
    while (cuts.current() == before)
      std::this_thread::yield();
    for (int i = 0; i < watchers; ++i)
      start.open();
    last_handler.open();
    REQUIRE_FALSE(end.take().match_elements<caf::error>());
    REQUIRE(*told == watchers);
  }
}
