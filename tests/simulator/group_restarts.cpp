// Nodes of an ordered group that restart, one after the other. `group_world`
// checks each delivery.

#include "simulator/group_world.hpp"

#include <catch2/catch.hpp>

#include <algorithm>

using namespace test;

using causal::group_order;
using causal::group_status;

namespace {

/// Far more ticks than pass in any of these tests.
constexpr causal::detail::group_ticks endless_grace = UINT32_MAX;

std::vector<size_t> sorted(std::vector<size_t> xs) {
  std::sort(xs.begin(), xs.end());
  return xs;
}

} // namespace

TEST_CASE("a simulated group outlasts a rolling restart within its grace") {
  for (uint64_t seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    seeded_random chance{seed};
    group_world w{{3 + chance.below(3),
                   seed % 2 == 0 ? group_order::causal : group_order::total, 8,
                   endless_grace}};
    std::vector<group_world::actor*> members;
    for (size_t i = 0; i < w.nodes(); ++i)
      members.push_back(&w.join(i));
    w.run();
    auto random_steps = [&] {
      for (auto steps = chance.below(40); steps > 0; --steps) {
        auto x = chance.below(w.nodes());
        if (!members[x]->has_ended && chance.one_in(5))
          w.send(*members[x]);
        w.flush(x);
        w.carry(x, chance.below(w.nodes()));
        w.handle(*members[x]);
        w.tick(x);
      }
    };
    auto first = *w.send(*members[0]);
    w.run();
    for (int round = 0; round < 6; ++round) {
      auto node = chance.below(w.nodes());
      random_steps();
      w.crash(node);
      random_steps();
      members[node] = &w.join(node);
      for (size_t other = 0; other < w.nodes(); ++other) {
        w.connect(node, other);
        random_steps();
      }
      w.run();
      for (const auto* x : members) {
        REQUIRE((x->status == group_status::active && x->awaited.empty()));
        REQUIRE((x->view == members[0]->view && x->view_size == w.nodes()));
        REQUIRE(x->state.at(0) == first);
        REQUIRE(sorted(x->state) == sorted(members[0]->state));
      }
    }
  }
}

TEST_CASE("a run that has been replaced stays lost if its successor goes too") {
  group_world w{{3, group_order::total, 8, endless_grace}};
  auto& a = w.join(0);
  w.join(1);
  w.join(2);
  w.run();
  w.crash(2);
  w.connect_all();
  w.crash(2);
  w.notice(0, 2);
  w.notice(1, 2);
  w.run();
  CHECK((a.status == group_status::active && a.view_size == 2));
}

TEST_CASE("a restart does not let a minority go on") {
  group_world w{{3, group_order::total, 8, endless_grace}};
  auto& a = w.join(0);
  w.join(1);
  w.join(2);
  w.run();
  w.crash(1);
  w.crash(2);
  w.connect_all();
  auto& newcomer = w.join(1);
  w.join(2);
  w.run();
  CHECK((a.status == group_status::stalled && !newcomer.view));
}
