#include "support/harness.hpp"

#include "compat/v1/timer_queue.hpp"

#include <algorithm>
#include <numeric>

using namespace test;

TEST_CASE("timers run by their deadlines, and then in the order of setting") {
  harness h;
  auto& clock = h.sys.clock();
  // This holds the clock's thread until all timers are set.
  gate busy;
  clock.schedule(caf::make_action([busy] { busy.pass(); }));
  busy.await_arrival();
  auto start = clock.now();
  auto wait_of = [](int timer) { return timer * 7919 % 13 * 1ms; };
  std::vector<int> timers(500);
  std::iota(timers.begin(), timers.end(), 0);
  channel<std::pair<int, caf::timespan>> runs;
  for (auto timer : timers) {
    auto note = [=, &clock] { runs.put({timer, clock.now() - start}); };
    clock.schedule(start + wait_of(timer), caf::make_action(note));
    clock.schedule(start + wait_of(timer), caf::make_action(note)).dispose();
  }
  busy.open();
  std::stable_sort(timers.begin(), timers.end(),
                   [&](int x, int y) { return wait_of(x) < wait_of(y); });
  for (auto expected : timers) {
    auto [timer, waited] = runs.take();
    REQUIRE(timer == expected);
    REQUIRE(waited >= wait_of(timer));
  }
}

TEST_CASE("a near timer overtakes a far one, and disposed ones are let go") {
  harness h;
  auto& clock = h.sys.clock();
  clock.schedule(clock.now() + 1h, caf::make_action([] {}));
  std::vector<caf::action> disposed;
  for (int i = 0; i < 1000; ++i) {
    const auto& timer = disposed.emplace_back(caf::make_action([] {}));
    clock.schedule(clock.now() + 2h, timer).dispose();
  }
  auto is_held = [](const caf::action& x) {
    return !dynamic_cast<caf::detail::atomic_ref_counted&>(*x.ptr()).unique();
  };
  auto held = std::count_if(disposed.begin(), disposed.end(), is_held);
  CHECK(static_cast<size_t>(held)
        <= causal::detail::timer_queue::min_sweep_size);
  channel<bool> ran;
  clock.schedule(clock.now() + 1ms, caf::make_action([ran] { ran.put(true); }));
  CHECK(ran.take());
}
