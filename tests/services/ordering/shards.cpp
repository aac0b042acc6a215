// Shards that are deleted and made again, and those that an earlier release has
// stored.

#include "support/fixture_file.hpp"
#include "support/seeded_random.hpp"
#include "support/temporary_store.hpp"

#include "clock/event_clock.hpp"
#include "compat/caf_line.hpp"

using namespace test;

using causal::latest_wins;
using causal::order;
using causal::sync_result;

namespace {

using cart = causal::shard<lines>;

/// An actor for which the wall clock stands still.
struct shopper {
  explicit shopper(uint64_t serial)
    : clock({causal::origin_id{1}, serial},
            causal::detail::clock_mode::lamport) {
    next();
  }

  const causal::stamp& next() {
    clock.tick(causal::wall_time{2'000'000'000s});
    return clock.now();
  }

  causal::detail::event_clock clock;
};

lines unite(const cart& x, const cart& y) {
  std::set<std::string> all{x.value().begin(), x.value().end()};
  all.insert(y.value().begin(), y.value().end());
  return {all.begin(), all.end()};
}

template <class T>
T through_bytes(const T& x) {
  causal::detail::saved_state saved;
  T result;
  REQUIRE(causal::detail::write_state(x, saved).empty());
  REQUIRE(causal::detail::read_state(saved, result).empty());
  return result;
}

std::string released(const std::string& name) {
  return "fixtures/first-release/" + name;
}

std::string own_line() {
  return causal::detail::caf_line == std::string_view{"0.17"} ? "v0" : "v1";
}

cart released_cart(const std::string& name) {
  auto bytes = read_hex(released("shard-" + own_line() + '-' + name + ".hex"));
  causal::detail::saved_state saved;
  saved.bytes = std::move(bytes);
  cart result;
  REQUIRE(causal::detail::read_state(saved, result, false).empty());
  return result;
}

} // namespace

TEST_CASE("a shard that is deleted and made again keeps its new value") {
  auto old_changes = GENERATE(1, 2, 5);
  auto new_changes = GENERATE(1, 2, 5);
  auto is_one_event = GENERATE(false, true);
  CAPTURE(old_changes, new_changes, is_one_event);
  shopper a{1};
  auto now = [&] { return is_one_event ? a.clock.now() : a.next(); };
  cart own;
  for (int i = 0; i < old_changes; ++i)
    own.change(now()) = {"old"};
  auto replica = through_bytes(own);
  own = {};
  for (int i = 0; i < new_changes; ++i)
    own.change(now()) = {"new"};
  own = through_bytes(own);
  CHECK(compare(own, replica) == order::concurrent);
  auto [own_before, replica_before] = std::pair{own, replica};
  shopper b{2};
  SECTION("if the latest wins") {
    own.sync(replica_before, now(), latest_wins);
    replica.sync(own_before, b.next(), latest_wins);
    CHECK(own.value() == lines{"new"});
  }
  SECTION("and a merge function sees both") {
    own.sync(replica_before, now(), unite);
    replica.sync(own, b.next(), unite);
    CHECK(own.value() == lines{"new", "old"});
  }
  CHECK(replica.value() == own.value());
  CHECK(own.sync(replica, now(), unite) == sync_result::same);
}

TEST_CASE("a shard made again from a stale copy keeps its new value") {
  shopper a{1};
  cart own;
  own.change(a.next()) = {"first"};
  auto stale = own;
  for (auto changes = GENERATE(1, 3); changes > 0; --changes)
    own.change(a.next()) = {"second"};
  auto replica = std::exchange(own, {});
  CHECK(own.sync(stale, a.next(), latest_wins) == sync_result::adopted);
  own.change(a.next()) = {"new"};
  replica.sync(own, shopper{2}.next(), latest_wins);
  CHECK(replica.value() == lines{"new"});
}

TEST_CASE("shards that are deleted at random all end with the last value") {
  for (uint64_t seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    seeded_random chance{seed};
    std::array shoppers{shopper{1}, shopper{2}, shopper{3}};
    std::array<causal::shard<int32_t>, 3> copies;
    std::vector<causal::shard<int32_t>> in_flight(1);
    causal::stamp last;
    for (int32_t step = 1; step <= 40; ++step) {
      auto i = chance.below(3);
      // Each writer has heard of the write before, but may not have its value.
      shoppers[i].clock.receive(last, {});
      last = shoppers[i].clock.now();
      if (chance.one_in(3))
        copies[i] = {};
      if (chance.one_in(2))
        copies[i].sync(chance.pick(in_flight), last, latest_wins);
      for (auto n = 1 + chance.below(3); n > 0; --n)
        copies[i].change(last) = step;
      in_flight.push_back(copies[i]);
    }
    for (size_t i = 0; i < 3; ++i) {
      for (auto rest = in_flight; !rest.empty();)
        copies[i].sync(chance.draw(rest), shoppers[i].next(), latest_wins);
      REQUIRE(copies[i].value() == 40);
      REQUIRE(compare(copies[i], copies[0]) == order::equal);
    }
  }
}

TEST_CASE("shards of the first release keep their values and their order") {
  auto left = released_cart("left");
  auto right = released_cart("right");
  auto merged = released_cart("merged");
  CHECK(left.value() == lines{"tea", "milk"});
  CHECK(right.value() == lines{"jam"});
  CHECK(merged.value() == lines{"tea", "milk", "jam"});
  CHECK(merged.version()[left.time().actor] == 2);
  CHECK(merged.version()[right.time().actor] == 2);
  CHECK((left.time() < right.time() && merged.time() == right.time()));
  CHECK(compare(left, right) == order::concurrent);
  CHECK(compare(left, merged) == order::before);
  CHECK(compare(through_bytes(merged), right) == order::after);
  shopper a{1};
  left.change(a.next()).emplace_back("rice");
  CHECK(merged.sync(left, a.next(), unite) == sync_result::merged);
  CHECK(merged.value() == lines{"jam", "milk", "rice", "tea"});
}

TEST_CASE_METHOD(temporary_store,
                 "a shard in a store of the first release is restored") {
  store = nullptr;
  write_file(path,
             contents_of(CAUSAL_TEST_DIR "/"
                         + released("shard-store-" + own_line() + ".sqlite")));
  store = harness::value_of(causal::open_store(path));
  snapshot_harness h;
  auto restoration = begin(h);
  auto holder = h.keep("cart", cart{});
  h.value_of(restoration.finish());
  auto restored = h.value_of(h.take().state<cart>("cart"));
  CHECK(restored.value() == lines{"tea", "milk"});
  CHECK(restored.version()[restored.time().actor] == 2);
}
