// The rules of a view change that matter only when three ballots cross, which
// random faults seldom bring about.

#include "services/ordering/view_change.hpp"

#include <catch2/catch.hpp>

using namespace causal::detail;

namespace {

/// Three stations with a member each.
roll three_stations() {
  std::vector<station_card> stations;
  for (uint64_t i = 1; i <= 3; ++i)
    stations.push_back({causal::origin_id{i}, station_life{i}, "", {{}}});
  return roll{}.followed_by(std::move(stations));
}

} // namespace

TEST_CASE("a station follows no ballot below one that it has heard of") {
  auto view = three_stations();
  view_change voter{view, 0};
  CHECK(voter.follow({2, 1}));
  CHECK(!voter.follow({1, 2}));
  CHECK(!voter.follow({2, 0}));
  CHECK(voter.follow({2, 1}));
}

TEST_CASE("a ballot proposes the decree that was accepted last") {
  auto view = three_stations();
  view_change leader{view, 0};
  leader.follow({2, 2});
  auto ballot = leader.begin().ballot;
  auto latest = GENERATE(as<size_t>{}, 0, 1, 2);
  for (size_t i = 0; i < 3; ++i) {
    decree_ballot accepted_in{i == latest ? 2 : 1, i};
    decree what{{}, {}, station_set{}.set(i)};
    REQUIRE(leader.add(i, packets::promise{ballot, {{accepted_in, what}}}));
  }
  auto proposal = leader.propose({}, {});
  REQUIRE(proposal);
  CHECK(proposal->what.heard == station_set{}.set(latest));
}
