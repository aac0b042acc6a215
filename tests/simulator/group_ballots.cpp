// The rules of a view change that matter only when three ballots cross, which
// random faults seldom bring about.

#include "services/ordering/protocol/view_consensus.hpp"

#include <catch2/catch.hpp>

using namespace causal::detail;

namespace {

/// Three endpoints with a member each.
membership_view three_endpoints() {
  std::vector<endpoint_info> endpoints;
  for (uint64_t i = 1; i <= 3; ++i)
    endpoints.push_back(
      {causal::origin_id{i}, endpoint_incarnation{i}, "", {{}}});
  return membership_view{}.next_view(std::move(endpoints));
}

} // namespace

TEST_CASE("an endpoint follows no ballot below one that it has heard of") {
  auto view = three_endpoints();
  view_consensus voter{view, 0};
  CHECK(voter.follow({2, 1}));
  CHECK(!voter.follow({1, 2}));
  CHECK(!voter.follow({2, 0}));
  CHECK(voter.follow({2, 1}));
}

TEST_CASE("a ballot proposes the decision that was accepted last") {
  auto view = three_endpoints();
  view_consensus leader{view, 0};
  leader.follow({2, 2});
  auto ballot = leader.begin().ballot;
  auto latest = GENERATE(as<size_t>{}, 0, 1, 2);
  for (size_t i = 0; i < 3; ++i) {
    paxos_ballot accepted_in{i == latest ? 2 : 1, i};
    view_decision what{{}, {}, endpoint_set{}.set(i)};
    REQUIRE(leader.add(i, packets::promise{ballot, {{accepted_in, what}}}));
  }
  auto proposal = leader.propose({}, {});
  REQUIRE(proposal);
  CHECK(proposal->what.survivors == endpoint_set{}.set(latest));
}
