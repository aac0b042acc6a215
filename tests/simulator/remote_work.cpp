// Random computations on four nodes, by each algorithm.

#include "simulator/work_world.hpp"

using namespace test;

namespace {

class cluster : public work_world {
public:
  static constexpr size_t size = 4;

  cluster(uint64_t seed, termination_algorithm algorithm, size_t computations)
    : work_world(size), chance(seed) {
    while (books.size() < computations)
      start(chance.below(size), algorithm);
  }

  void step() {
    auto here = chance.below(size);
    auto choice = chance.below(3);
    if (choice == 0 && !jobs[here].empty()) {
      handle(chance.draw(jobs[here]), [&](job& x) {
        for (auto n = --fuel_ > 0 ? chance.below(most_) : 0; n > 0; --n)
          send(here, chance.below(size), x);
      });
    } else if (choice != 1 || !run_task(here)) {
      if (auto x = net.next(chance))
        deliver(*x);
    }
  }

  void settle() {
    for (int steps = 0; is_busy() && steps < 1'000'000; ++steps)
      step();
    REQUIRE(!is_busy());
    REQUIRE(!remembers_anything());
    for (const auto& book : books) {
      REQUIRE(book.ends == 1);
      REQUIRE(!book.was_early);
    }
  }

  seeded_random chance;

private:
  int fuel_ = 5 + static_cast<int>(chance.below(100));
  size_t most_ = 3 + chance.below(2);
};

} // namespace

TEST_CASE("simulated computations across nodes end when their work is done") {
  auto algorithm = each_algorithm();
  for (uint64_t seed = 0; seed < 1000; ++seed) {
    CAPTURE(algorithm, seed);
    cluster world{seed, algorithm, 1 + seed % 3};
    world.settle();
    for (const auto& book : world.books) {
      REQUIRE(book.failure.empty());
      REQUIRE(book.report.messages == book.handled);
    }
    if (world.books.size() == 1)
      REQUIRE(world.books[0].report.control_messages == world.control_letters);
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
    world.settle();
    for (const auto& book : world.books)
      outcomes.insert(book.failure);
  }
  CHECK(outcomes == std::set<std::string>{"", "lost"});
}
