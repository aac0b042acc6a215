// Drives elections across nodes through random faults. `election_world` checks
// after each step that at most one member leads, and that terms only grow.

#include "simulator/election_world.hpp"

#include <catch2/catch.hpp>

#include <cstdlib>

using namespace std::chrono_literals;
using test::election_world;

namespace {

election_world::setup random_setup(uint64_t seed) {
  test::seeded_random random{~seed};
  election_world::setup plan;
  plan.members = random.one_in(2) ? 3 : 2 + random.below(6);
  if (random.one_in(2))
    plan.options.algorithm = causal::election_algorithm::ring;
  if (random.one_in(10))
    plan.options.quorum = causal::election_quorum::none;
  plan.options.sticky = random.one_in(3);
  plan.state_files = random.one_in(2);
  plan.drift = !random.one_in(4);
  return plan;
}

void change_conditions(election_world& world) {
  auto& random = world.random;
  auto sometimes
    = [&](size_t most) { return random.one_in(2) ? random.below(most) : 0; };
  world.faults = {};
  world.faults.max_delay += 1ms * sometimes(random.one_in(3) ? 250 : 30);
  world.faults.max_disk_delay += 1ms * sometimes(700);
  world.faults.max_release_delay
    += 1ms * sometimes(random.one_in(3) ? 900 : 20);
  world.faults.lost_percent = sometimes(30);
  world.faults.repeated_percent = sometimes(20);
  world.faults.very_late_percent = sometimes(20);
}

void inject_fault(election_world& world) {
  using link = election_world::link;
  auto& random = world.random;
  auto anyone = [&] { return random.below(world.size()); };
  auto leaders = world.leaders();
  auto victim = !leaders.empty() && random.one_in(2) ? leaders[0] : anyone();
  auto for_all = [&](auto f) {
    for (size_t i = 0; i < world.size(); ++i)
      f(i);
  };
  switch (random.below(16)) {
    case 0:
      world.crash(victim, random.one_in(2));
      break;
    case 1:
      world.leave(victim);
      break;
    case 2:
      world.restart(victim);
      break;
    case 3:
      for_all([&](size_t i) {
        if (i != victim || random.one_in(2))
          world.restart(i);
      });
      break;
    case 4:
      world.pause(victim);
      break;
    case 5:
      world.resign(victim);
      break;
    case 6:
      world.split({victim, random.one_in(2) ? victim : anyone()});
      break;
    case 7:
      for_all([&](size_t i) { world.set_link(i, victim, link::cut); });
      break;
    case 8:
      for_all([&](size_t i) { world.set_link(victim, i, link::stalled); });
      break;
    case 9:
      for_all([&](size_t) {
        auto from = anyone();
        auto state = static_cast<link>(random.below(3));
        world.set_link(from, anyone(), state);
      });
      break;
    case 10:
      world.hang_up(anyone(), victim);
      break;
    case 11:
      change_conditions(world);
      break;
    case 12:
    case 13:
      world.heal();
      break;
    default:
      for_all([&](size_t i) {
        world.resume(i);
        if (!world.is_up(i))
          world.restart(i);
      });
  }
}

/// Ends all faults, except that a minority may stay down. Returns the highest
/// member that is up.
size_t end_faults(election_world& world) {
  world.faults = {};
  world.heal();
  auto may_stay_down = (world.size() - 1) / 2;
  size_t highest = 0;
  for (size_t i = 0; i < world.size(); ++i) {
    world.resume(i);
    if (!world.is_up(i) && may_stay_down > 0 && world.random.one_in(2))
      --may_stay_down;
    else if (!world.is_up(i))
      world.restart(i);
    highest = world.is_up(i) ? i : highest;
  }
  return highest;
}

/// Returns the number of leaderships.
size_t run_seed(uint64_t seed) {
  auto plan = random_setup(seed);
  election_world world{plan, seed};
  world.run_for(world.between(0s, 1s));
  change_conditions(world);
  for (int count = 0; count < 30; ++count) {
    inject_fault(world);
    world.run_for(world.between(0s, world.random.one_in(3) ? 20ms : 900ms));
  }
  auto highest = end_faults(world);
  world.run_for(6s);
  auto leaders = world.leaders();
  if (leaders.empty() || !world.all_follow(leaders[0]))
    throw std::runtime_error{"the members have not agreed on a leader"};
  auto settled = world.history().size();
  world.run_for(2s);
  if (world.history().size() != settled)
    throw std::runtime_error{"the leader changes without a fault"};
  // A higher member that has resigned does not take over from its successor.
  if (!plan.options.sticky && leaders[0] != highest) {
    world.resign(leaders[0]);
    world.run_for(500ms);
    if (!world.all_follow(highest))
      throw std::runtime_error{"the highest member does not lead"};
  }
  return world.history().size();
}

void run_seeds(uint64_t first, uint64_t count) {
  if (const char* only = std::getenv("CAUSAL_SEED")) {
    first = std::stoull(only);
    count = 1;
  }
  size_t leaderships = 0;
  for (auto seed = first; seed < first + count; ++seed) {
    try {
      leaderships += run_seed(seed);
    } catch (const std::runtime_error& failure) {
      FAIL(failure.what() << "; replay it with CAUSAL_SEED=" << seed);
    }
  }
  // Safety is easy where nobody is ever elected.
  CHECK(leaderships >= (count > 1 ? 3 * count : 1));
}

} // namespace

TEST_CASE("2,000 simulated clusters never have two leaders and end with one") {
  run_seeds(0, 2000);
}

TEST_CASE("the first 100,000 simulated clusters of the long suite", "[.long]") {
  run_seeds(0, 100'000);
}

TEST_CASE("the last 100,000 simulated clusters of the long suite", "[.long]") {
  run_seeds(100'000, 100'000);
}
