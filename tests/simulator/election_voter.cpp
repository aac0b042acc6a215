// The voter's rules, at edges that random faults seldom reach.

#include "services/election/protocol/voter.hpp"

#include <catch2/catch.hpp>

using namespace std::chrono_literals;
using namespace causal::detail;
using causal::term;

namespace {

using verdict = voter::verdict;

constexpr lease_timing timing{600ms};

constexpr instant at(lease_clock::duration x) {
  return instant{x};
}

constexpr ballot ballot_of(uint64_t incarnation, uint64_t number) {
  return {term{number}, election_incarnation{incarnation}};
}

} // namespace

TEST_CASE("a new voter grants nothing for one lease") {
  voter x{timing, {}, {at(0s), {}}};
  auto high = ballot_of(1, 9'000'000);
  CHECK(x.claim(high, at(599ms)) == verdict::bound);
  CHECK_FALSE(x.renew(high, at(599ms)));
  CHECK(x.claim(high, at(600ms)) == verdict::granted);
}

TEST_CASE("a new voter refuses each term that it may have granted before") {
  SECTION("by its state file") {
    voter x{timing, term{7'000'000}, {at(0s), term{1'000'000}}};
    CHECK(x.claim(ballot_of(1, 7'000'000), at(1s)) == verdict::stale);
    CHECK(x.claim(ballot_of(1, 7'000'001), at(1s)) == verdict::granted);
  }
  SECTION("by a wall clock that is 500 ms ahead of its own") {
    voter x{timing, {}, {at(0s), term{1'000'000}}};
    CHECK(x.claim(ballot_of(1, 1'500'000), at(1s)) == verdict::stale);
    CHECK(x.claim(ballot_of(1, 1'500'001), at(1s)) == verdict::granted);
  }
}

TEST_CASE("a voter is bound until the lease ends or that ballot is released") {
  voter x{timing, {}, {at(0s), {}}};
  auto first = ballot_of(1, 1'000'000);
  auto rival = ballot_of(2, 2'000'000);
  REQUIRE(x.claim(first, at(1s)) == verdict::granted);
  x.release(ballot_of(1, 999'999), at(1s));
  x.release(ballot_of(3, 1'000'000), at(1s));
  CHECK(x.claim(rival, at(1599ms)) == verdict::bound);
  CHECK_FALSE(x.renew(rival, at(1599ms)));
  SECTION("the lease ends") {
    CHECK(x.claim(rival, at(1600ms)) == verdict::granted);
  }
  SECTION("the ballot is released") {
    x.release(first, at(1599ms));
    CHECK_FALSE(x.renew(first, at(1599ms)));
    CHECK(x.claim(rival, at(1599ms)) == verdict::granted);
  }
}

TEST_CASE("a failed candidate's term does not cost the leader a vote") {
  voter x{timing, {}, {at(0s), {}}};
  REQUIRE(x.claim(ballot_of(2, 2'000'000), at(1s)) == verdict::granted);
  CHECK(x.renew(ballot_of(1, 1'000'000), at(2s)));
  CHECK(x.to_save() == term{2'000'000});
}
