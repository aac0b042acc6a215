#include <causal/clock/vector_clock.hpp>

#include "support/seeded_random.hpp"

#include <catch2/catch.hpp>

#include <map>

using namespace causal;

namespace {

constexpr actor_uid a{origin_id{1}, 1};
constexpr actor_uid b{origin_id{1}, 2};
constexpr actor_uid c{origin_id{1}, 300};
constexpr actor_uid d{origin_id{2}, 1};

using model = std::map<actor_uid, uint64_t>;

model model_of(const vector_clock& x) {
  model result;
  for (const auto& [actor, count] : x.entries())
    result[actor] = count;
  return result;
}

/// Neighbours, distant serials and the ends of the key range.
actor_uid random_actor(test::seeded_random& random) {
  std::vector<uint64_t> corners{0, 1, 5000, uint64_t{1} << 63U,
                                UINT64_MAX - 99};
  auto origin = origin_id{random.one_in(4) ? random.pick(corners) : 1};
  return {origin, random.pick(corners) + random.below(100)};
}

} // namespace

TEST_CASE("vectors compare in four ways") {
  vector_clock ab{{a, 1}, {b, 1}};
  CHECK(compare(ab, {{b, 1}, {c, 1}, {d, 1}}) == order::concurrent);
  CHECK(compare(ab, {{a, 1}, {b, 2}}) == order::before);
  CHECK(compare(ab, {{b, 1}}) == order::after);
  CHECK(compare(ab, {{b, 1}, {a, 1}}) == order::equal);
}

TEST_CASE("a missing entry equals zero") {
  vector_clock zero{{a, 0}};
  CHECK(zero == vector_clock{});
  CHECK(compare(zero, {}) == order::equal);
  CHECK(zero.entries().empty());
  CHECK(zero[b] == 0);
}

TEST_CASE("a vector counts the events in its past") {
  CHECK(vector_clock{}.past_size() == 0);
  CHECK(vector_clock{{a, 1}}.past_size() == 0);
  CHECK(vector_clock{{a, 2}, {d, 3}}.past_size() == 4);
  CHECK(to_string(vector_clock{{a, 2}, {d, 3}}) == "{1@1: 2, 1@2: 3}");
}

TEST_CASE("vectors that share their memory behave like separate maps") {
  auto seed = GENERATE(range(0U, 30U));
  CAPTURE(seed);
  test::seeded_random random{seed};
  std::vector<std::pair<vector_clock, model>> clocks(6);
  for (int step = 0; step < 600; ++step) {
    auto& [clock, truth] = random.pick(clocks);
    const auto& other = random.pick(clocks);
    auto actor = random_actor(random);
    if (random.one_in(40)) {
      std::tie(clock, truth) = other;
    } else if (random.one_in(6)) {
      clock.merge(other.first);
      for (auto [key, count] : other.second)
        truth[key] = std::max(truth[key], count);
    } else if (random.one_in(30)) {
      // Around the counts at which a row of counters must widen.
      auto count
        = (uint64_t{1} << (8U << random.below(3))) - 3 + random.below(4);
      clock.raise(actor, count);
      truth[actor] = std::max(truth[actor], count);
    } else {
      clock.tick(actor);
      ++truth[actor];
    }
    REQUIRE(clock[actor] == (truth.count(actor) != 0 ? truth[actor] : 0));
  }
  for (const auto& [clock, truth] : clocks)
    REQUIRE((model_of(clock) == truth));
}
