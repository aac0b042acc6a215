#include "clock/event_clock.hpp"
#include <causal/clock/cut_check.hpp>

#include "support/seeded_random.hpp"

#include <catch2/catch.hpp>

#include <optional>
#include <set>

using namespace causal;

TEST_CASE("a cut passes the check exactly if each receive in it has its send") {
  auto mode = GENERATE(detail::clock_mode::hybrid, detail::clock_mode::lamport);
  constexpr size_t actors = 3;
  struct event {
    stamp at;
    /// The actor and the index of the send, for a receive.
    std::optional<std::pair<size_t, size_t>> cause;
  };
  std::set<consistency> results;
  for (uint64_t seed = 0; seed < 1000; ++seed) {
    CAPTURE(seed);
    test::seeded_random chance{seed};
    std::vector<detail::event_clock> clocks;
    std::array<std::vector<event>, actors> history;
    for (size_t step = 0; step < 12; ++step) {
      auto x = step < actors ? step : chance.below(actors);
      auto from = chance.below(actors);
      if (step < actors)
        clocks.emplace_back(actor_uid{{}, x}, mode);
      event next;
      if (step >= actors && chance.one_in(2))
        next.cause = {from, chance.below(history[from].size())};
      clocks[x].receive(
        next.cause ? history[from][next.cause->second].at : stamp{}, {});
      next.at = clocks[x].now();
      history[x].push_back(next);
    }
    std::array<size_t, actors> last{};
    std::vector<stamp> cut;
    for (size_t x = 0; x < actors; ++x)
      cut.push_back(history[x][last[x] = chance.below(history[x].size())].at);
    auto is_consistent = true;
    for (size_t x = 0; x < actors; ++x)
      for (size_t i = 0; i <= last[x]; ++i)
        if (auto cause = history[x][i].cause)
          is_consistent = is_consistent && cause->second <= last[cause->first];
    auto verdict = check_cut(cut);
    results.insert(verdict.result);
    if (verdict.result != consistency::unknown)
      REQUIRE((verdict.result == consistency::consistent) == is_consistent);
    if (verdict.result == consistency::inconsistent) {
      const auto& unsent = history[verdict.source.serial()].at(
        last[verdict.source.serial()] + 1);
      REQUIRE(compare(unsent.at, cut[verdict.witness.serial()])
              == order::before);
    }
  }
  auto other = mode == detail::clock_mode::hybrid ? consistency::inconsistent
                                                  : consistency::unknown;
  CHECK(results == std::set{consistency::consistent, other});
}
