#include <causal/clock/dense_clock.hpp>
#include <causal/clock/lamport_clock.hpp>

#include <catch2/catch.hpp>

using namespace causal;
using namespace std::chrono_literals;

namespace {

constexpr actor_uid a{origin_id{1}, 1};
constexpr actor_uid b{origin_id{1}, 2};
constexpr wall_time noon{12h};

} // namespace

TEST_CASE("a Lamport clock adds its step to the maximum") {
  lamport_clock clock{a, 10};
  CHECK(clock.tick().counter == 10);
  CHECK(clock.receive({3, b}).counter == 20);
  CHECK(clock.receive({75, b}).counter == 85);
  CHECK(lamport_clock{a}.tick().counter == 1);
  CHECK_THROWS_AS((lamport_clock{a, 0}), std::invalid_argument);
}

TEST_CASE("Lamport times are ordered by counter and then by actor") {
  CHECK(lamport_time{1, b} < lamport_time{2, a});
  CHECK(lamport_time{2, a} < lamport_time{2, b});
  CHECK(lamport_time{2, a} == lamport_time{2, a});
  CHECK(lamport_time{2, a} != lamport_time{2, {origin_id{2}, 1}});
}

TEST_CASE("a dense clock at (P,5) that receives (P,9) ends above (P,9)") {
  dense_clock clock{a, [] { return noon; }};
  for (int i = 0; i < 6; ++i)
    clock.tick();
  REQUIRE(clock.now() == dense_time{noon, 5, a});
  CHECK(clock.receive({noon, 9, b}) == dense_time{noon, 10, a});
}

TEST_CASE("a million dense times within one tick of the wall clock increase") {
  dense_clock clock{a, [] { return noon; }};
  auto increasing = true;
  for (int i = 0; i < 1'000'000; ++i) {
    auto before = clock.now();
    increasing = before < clock.tick() && increasing;
  }
  CHECK(increasing);
  CHECK(clock.now().physical == noon);
}

TEST_CASE("dense time goes on across a backward step of the wall clock") {
  auto wall = noon;
  dense_clock clock{a, [&wall] { return wall; }};
  auto first = clock.tick();
  wall -= 1h;
  auto second = clock.tick();
  CHECK(first < second);
  CHECK(second.physical == noon);
  wall = noon + 1s;
  CHECK(clock.tick() == dense_time{wall, 0, a});
}

TEST_CASE("a full logical part carries into the physical one") {
  dense_clock clock{a, [] { return noon; }};
  dense_time full{noon, UINT32_MAX, b};
  CHECK(clock.receive(full) == dense_time{noon + 1ns, 0, a});
}

TEST_CASE("dense time follows the system clock by default") {
  auto before = std::chrono::system_clock::now();
  auto time = dense_clock{a}.tick();
  CHECK(time.physical > before - 1s);
  CHECK(time.physical <= std::chrono::system_clock::now());
}
