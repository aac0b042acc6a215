#include "clock/event_clock.hpp"
#include "clock/stamp_codec.hpp"

#include "support/event_graph.hpp"
#include "support/fixture_file.hpp"
#include "support/seeded_random.hpp"

#include <unordered_set>

using namespace causal;
using namespace causal::detail;
using Catch::Contains;

namespace {

stamp through_bytes(const stamp& x) {
  stamp result;
  REQUIRE(stamp_codec::decode(stamp_codec::encode(x), result).empty());
  return result;
}

/// Actors with skewed wall clocks exchange messages in any order.
test::event_graph random_history(unsigned seed, size_t hybrid, size_t lamport) {
  using event = test::event_graph::event;
  test::seeded_random random{seed};
  std::vector<std::pair<event_clock, event>> actors;
  for (size_t i = 0; i < hybrid + lamport; ++i)
    actors.emplace_back(
      event_clock{{origin_id{i % 3}, i * 23},
                  i < hybrid ? clock_mode::hybrid : clock_mode::lamport},
      test::event_graph::none);
  test::event_graph graph;
  std::vector<std::pair<stamp, event>> in_flight;
  for (int step = 0; step < 400; ++step) {
    auto& [clock, last] = random.pick(actors);
    wall_time wall{std::chrono::nanoseconds{random.below(50)}};
    if (!in_flight.empty() && !random.one_in(3)) {
      auto [sent, cause] = random.draw(in_flight);
      clock.receive(random.one_in(4) ? through_bytes(sent) : sent, wall);
      last = graph.add(last, cause);
    } else {
      clock.tick(wall);
      last = graph.add(last);
    }
    in_flight.emplace_back(clock.now(), last);
    graph.set_stamp(last, clock.now());
  }
  return graph;
}

} // namespace

TEST_CASE("stamps agree with random histories") {
  auto seed = GENERATE(range(0U, 12U));
  CAPTURE(seed);
  random_history(seed, 2 + seed * 3, 0).verify(true);
}

TEST_CASE("pruned stamps may say unknown but nothing false") {
  auto seed = GENERATE(range(0U, 6U));
  CAPTURE(seed);
  random_history(seed, seed * 3, 2).verify(false);
}

TEST_CASE("a sender's past is merged however long it has heard nothing") {
  auto silence = GENERATE(1, 65'534, 65'535, 65'536, 70'000);
  auto clock_of = [](uint64_t serial) {
    event_clock clock{{origin_id{1}, serial}, clock_mode::hybrid};
    clock.tick({});
    return clock;
  };
  auto source = clock_of(1);
  auto sender = clock_of(2);
  auto receiver = clock_of(3);
  receiver.receive(sender.now(), {});
  sender.receive(source.now(), {});
  for (int i = 0; i < silence; ++i)
    sender.tick({});
  receiver.receive(sender.now(), {});
  CHECK(compare(source.now(), receiver.now()) == order::before);
}

TEST_CASE("a stamp is a value") {
  event_clock clock{{origin_id{1}, 1}, clock_mode::hybrid};
  clock.tick({});
  auto first = clock.now();
  clock.tick({});
  std::unordered_set<stamp> set{first, through_bytes(first), clock.now()};
  CHECK(set.size() == 2);
  CHECK(compare(first, through_bytes(first)) == order::equal);
  CHECK(compare(first, stamp{}) == order::unknown);
  CHECK(through_bytes(stamp{}).empty());
}

TEST_CASE("a stamp of format 1 still opens") {
  auto bytes = test::read_hex("fixtures/stamp-v1.hex");
  stamp x;
  REQUIRE(stamp_codec::decode(bytes, x).empty());
  actor_uid owner{origin_id{7}, 2};
  CHECK(x.lamport() == 9);
  CHECK(x.time()
        == dense_time{wall_time{std::chrono::microseconds{1}}, 5, owner});
  CHECK(x.vector()
        == vector_clock{{{origin_id{7}, 1}, 4},
                        {owner, 3},
                        {{origin_id{7}, 3}, 6},
                        {{origin_id{300}, 1}, 1}});
  CHECK(stamp_codec::encode(x) == bytes);
}

TEST_CASE("a damaged stamp is refused with a reason") {
  auto bytes = test::read_hex("fixtures/stamp-v1.hex");
  stamp x;
  for (auto end = bytes.begin(); end != bytes.end(); ++end)
    CHECK_THAT(stamp_codec::decode({bytes.begin(), end}, x),
               Contains("truncated"));
  auto changed = [&](size_t at, uint8_t value) {
    auto copy = bytes;
    copy.resize(std::max(copy.size(), at + 1));
    copy[at] = value;
    return stamp_codec::decode(copy, x);
  };
  CHECK_THAT(changed(0, 2), Contains("format version 2"));
  CHECK_THAT(changed(5, 10), Contains("out of range"));
  CHECK_THAT(changed(bytes.size(), 0), Contains("stray"));
  CHECK(x.empty());
}

TEST_CASE("a stamp that has lost its vector never stands for a whole past") {
  auto clock_of = [](uint64_t serial) {
    event_clock clock{{origin_id{1}, serial}, clock_mode::hybrid};
    clock.tick({});
    return clock;
  };
  auto source = clock_of(1);
  auto sender = clock_of(2);
  auto receiver = clock_of(3);
  sender.receive(source.now(), {});
  // The sender's stamp, as a link delivers it when the vector does not fit.
  auto bytes = to_bytes(stamp_codec::version, 1, 1, 2, sender.lamport(),
                        stamp_access::position(sender.now()), 0, 0, 0);
  stamp bare;
  REQUIRE(stamp_codec::decode(bytes, bare).empty());
  receiver.receive(bare, {});
  REQUIRE(compare(source.now(), receiver.now()) == order::unknown);
  SECTION("the receiver merges the next whole stamp") {
    sender.tick({});
    receiver.receive(sender.now(), {});
    CHECK(compare(source.now(), receiver.now()) == order::before);
  }
  SECTION("the sender keeps its vector when the answer comes") {
    sender.receive(receiver.now(), {});
    CHECK(compare(source.now(), sender.now()) == order::before);
  }
}
