// Random computations on four nodes, by each algorithm.

#include "simulator/work_world.hpp"

using namespace test;

namespace {

class cluster : public work_world {
public:
  static constexpr size_t size = 4;

  cluster(uint64_t seed, termination_algorithm algorithm, size_t count)
    : work_world(size), chance(seed) {
    while (computations.size() < count)
      start(chance.below(size), algorithm);
  }

  void step() {
    auto here = chance.below(size);
    auto choice = chance.below(3);
    if (choice == 0 && !jobs[here].empty()) {
      handle(chance.draw(jobs[here]), [&](job& x) {
        for (auto n = --handlers_left_ > 0 ? chance.below(max_fan_out_) : 0;
             n > 0; --n)
          send(here, chance.below(size), x);
      });
    } else if (choice != 1 || !run_task(here)) {
      if (auto x = net.next(chance))
        deliver(*x);
    }
  }

  void run_to_end() {
    for (int steps = 0; is_busy() && steps < 1'000'000; ++steps)
      step();
    REQUIRE(!is_busy());
    REQUIRE(!remembers_anything());
    for (const auto& truth : computations) {
      REQUIRE(truth.ends == 1);
      REQUIRE(!truth.was_early);
    }
  }

  seeded_random chance;

private:
  int handlers_left_ = 5 + static_cast<int>(chance.below(100));
  size_t max_fan_out_ = 3 + chance.below(2);
};

} // namespace

TEST_CASE("simulated computations across nodes end when their work is done") {
  auto algorithm = each_algorithm();
  for (uint64_t seed = 0; seed < 1000; ++seed) {
    CAPTURE(algorithm, seed);
    cluster world{seed, algorithm, 1 + seed % 3};
    world.run_to_end();
    for (const auto& truth : world.computations) {
      REQUIRE(truth.failure.empty());
      REQUIRE(truth.report.messages == truth.handled);
    }
    if (world.computations.size() == 1)
      REQUIRE(world.computations[0].report.control_messages
              == world.control_messages);
  }
}

TEST_CASE("simulated computations that lose a link end whole or fail") {
  auto algorithm = each_algorithm();
  std::set<std::string> outcomes;
  for (uint64_t seed = 0; seed < 500; ++seed) {
    CAPTURE(algorithm, seed);
    cluster world{seed, algorithm, 3};
    for (auto n = world.chance.below(1000); n > 0; --n)
      world.step();
    world.cut(0, 1 + world.chance.below(cluster::size - 1));
    world.run_to_end();
    for (const auto& truth : world.computations)
      outcomes.insert(truth.failure);
  }
  CHECK(outcomes == std::set<std::string>{"", "lost"});
}
