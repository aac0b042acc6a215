// Elections across nodes, one scenario at a time, in simulated time. Besides
// what each test checks, `election_world` checks safety after every step.

#include "simulator/election_world.hpp"

#include <catch2/catch.hpp>

#include <map>

using namespace std::chrono_literals;
using causal::election_algorithm;
using test::election_world;

namespace {

using kind = election_world::message::kind;
using link = election_world::link;
using members = std::vector<size_t>;

/// Runs the calling test once for each algorithm.
election_world::setup cluster_of(size_t size) {
  election_world::setup plan;
  plan.members = size;
  plan.options.algorithm
    = GENERATE(election_algorithm::bully, election_algorithm::ring);
  UNSCOPED_INFO(to_string(plan.options.algorithm));
  return plan;
}

/// A cluster whose members have started together and elected the highest.
struct settled : election_world {
  explicit settled(const setup& plan, uint64_t seed = 1)
    : election_world(plan, seed) {
    run_for(3s);
    REQUIRE(all_follow(size() - 1));
    REQUIRE(history().size() == 1);
  }

  /// Counts the messages from now on.
  void listen() {
    on_send = [this](size_t, size_t, const message& x) { ++sent[x.type]; };
  }

  std::map<kind, size_t> sent;
};

} // namespace

TEST_CASE("the next member leads within a second of a crash or a pause") {
  settled world{cluster_of(5)};
  SECTION("crash") {
    world.crash(4);
  }
  SECTION("silent crash") {
    world.crash(4, false);
  }
  SECTION("pause") {
    world.pause(4);
  }
  world.run_for(700ms);
  CHECK(world.all_follow(3));
  CHECK(world.history().size() == 2);
}

TEST_CASE("the leader and its successor leave together") {
  settled world{cluster_of(5)};
  SECTION("by silent crashes") {
    world.crash(4, false);
    world.crash(3, false);
  }
  SECTION("in good order") {
    world.leave(4);
    world.leave(3);
  }
  SECTION("the successor in the midst of its claim") {
    world.listen();
    world.leave(4);
    while (world.sent[kind::claim] == 0 && world.now() < 5s)
      world.run_for(10us);
    world.crash(3, false);
  }
  world.run_for(900ms);
  CHECK(world.all_follow(2));
}

TEST_CASE("two nodes that split have no leader and elect one when they heal") {
  settled world{cluster_of(2)};
  world.split({0});
  world.run_for(600ms);
  CHECK(world.leaders().empty());
  world.run_for(60s);
  CHECK(world.history().size() == 1);
  world.heal();
  world.run_for(3s);
  CHECK(world.all_follow(1));
}

TEST_CASE("without a quorum each side of a split leads until it heals") {
  auto plan = cluster_of(4);
  plan.options.quorum = causal::election_quorum::none;
  settled world{plan};
  world.split({0, 1});
  world.run_for(2s);
  CHECK(world.leaders() == members{1, 3});
  world.heal();
  world.run_for(3s);
  CHECK(world.all_follow(3));
}

TEST_CASE("a minority elects nobody and the majority goes on") {
  settled world{cluster_of(5)};
  world.split({3, 4});
  world.run_for(30s);
  CHECK(world.leaders() == members{2});
  CHECK(world.history().size() == 2);
}

TEST_CASE("a restarted member comes back knowing no term") {
  auto plan = cluster_of(3);
  plan.state_files = false;
  settled world{plan, GENERATE(range(uint64_t{0}, uint64_t{8}))};
  // Only 1 and 2 know the second term, and 1 then forgets it.
  world.split({0});
  world.restart(2);
  world.run_for(3s);
  REQUIRE(world.leaders().size() == 1);
  auto known = world.history().back().number;
  world.crash(2);
  world.restart(1);
  world.heal();
  world.run_for(4s);
  CHECK(world.all_follow(1));
  CHECK(world.history().back().number > known);
}

TEST_CASE("terms grow when all members restart") {
  auto plan = cluster_of(3);
  plan.state_files = GENERATE(true, false);
  settled world{plan};
  for (size_t round = 1; round <= 20; ++round) {
    for (size_t i = 0; i < world.size(); ++i)
      world.restart(i);
    world.run_for(700ms);
    REQUIRE(world.history().size() == round + 1);
    REQUIRE(world.history()[round].number > world.history()[round - 1].number);
  }
}

TEST_CASE("the old leader restarts just after a failover") {
  auto plan = cluster_of(3);
  plan.options.sticky = GENERATE(false, true);
  settled world{plan};
  world.crash(2);
  while (world.leaders().empty() && world.now() < 5s)
    world.run_for(100us);
  world.restart(2);
  world.run_for(1s);
  CHECK(world.all_follow(1));
  world.run_for(10s);
  CHECK(world.all_follow(plan.options.sticky ? 1 : 2));
  CHECK(world.history().size() == (plan.options.sticky ? 2 : 3));
}

TEST_CASE("a member that keeps coming and going deposes nobody") {
  settled world{cluster_of(5)};
  world.crash(4);
  world.run_for(1s);
  auto flapper = GENERATE(size_t{0}, size_t{4});
  auto by_restart = GENERATE(false, true);
  world.restart(flapper);
  for (int round = 0; round < 30; ++round) {
    world.run_for(world.between(100ms, 1s));
    world.split({flapper});
    world.run_for(world.between(600ms, 3s));
    world.heal();
    if (by_restart)
      world.restart(flapper);
  }
  CHECK(world.leaders() == members{3});
  CHECK(world.history().size() == 2);
}

TEST_CASE("a higher member that reaches no majority is passed over") {
  settled world{cluster_of(5)};
  world.split({4});
  // It hears all, but only the leader to be hears it.
  for (size_t other = 0; other < 4; ++other)
    world.set_link(other, 4, link::open);
  world.set_link(4, 3, link::open);
  world.run_for(30s);
  CHECK(world.leaders() == members{3});
  CHECK(world.history().size() == 2);
}

TEST_CASE("a higher member that cannot win votes for one that can") {
  settled world{cluster_of(5)};
  world.crash(0);
  world.crash(1);
  world.set_link(4, 2, link::cut);
  world.set_link(2, 4, link::cut);
  world.run_for(30s);
  CHECK(world.leaders() == members{3});
  CHECK(world.history().size() == 2);
}

TEST_CASE("a member that cannot hear the leader does not depose it") {
  settled world{cluster_of(3)};
  world.set_link(2, 1, link::cut);
  world.run_for(30s);
  CHECK(world.leaders() == members{2});
  CHECK(world.history().size() == 1);
}

TEST_CASE("a leader that resigns is replaced at once and stays out") {
  settled world{cluster_of(5)};
  world.resign(4);
  world.run_for(25ms);
  CHECK(world.all_follow(3));
  world.run_for(30s);
  CHECK(world.history().size() == 2);
  world.resign(3);
  world.run_for(25ms);
  CHECK(world.all_follow(4));
}

TEST_CASE("disks that take many leases delay a leader and do not prevent one") {
  settled world{cluster_of(3)};
  world.faults.min_disk_delay = world.faults.max_disk_delay = 4s;
  world.crash(2);
  world.run_for(15s);
  CHECK(world.all_follow(1));
}

TEST_CASE("a sole member that resigns succeeds itself") {
  settled world{cluster_of(1)};
  world.resign(0);
  CHECK(world.leaders().empty());
  world.run_for(1s);
  CHECK(world.history().size() == 2);
}

TEST_CASE("followers that restart one by one cost the leader nothing") {
  settled world{cluster_of(3)};
  for (size_t round = 0; round < 10; ++round) {
    world.restart(round % 2);
    world.run_for(1s);
  }
  CHECK(world.history().size() == 1);
}

TEST_CASE("each algorithm sends its own messages and few of them") {
  auto plan = cluster_of(25);
  settled world{plan};
  world.faults.min_delay = world.faults.max_delay;
  world.run_for(1s);
  world.crash(24, false);
  world.run_for(10ms);
  world.listen();
  world.run_for(800ms);
  REQUIRE(world.all_follow(23));
  auto is_ring = plan.options.algorithm == election_algorithm::ring;
  CHECK(world.sent[kind::election] == (is_ring ? 0 : 23));
  CHECK(world.sent[kind::ok] == (is_ring ? 0 : 23));
  // All start at once. One token goes round, and the others end after one hop.
  CHECK(world.sent[kind::token] == (is_ring ? 24 + 23 : 0));
  CHECK(world.sent[kind::elected] == (is_ring ? 24 : 0));
  CHECK(world.sent[kind::ack] == (is_ring ? 24 + 23 + 24 : 0));
  CHECK(world.sent[kind::pre_vote] == 24);
  CHECK(world.sent[kind::claim] == 24);
}
