// Drives weights through random trees of work, and checks each announcement
// against the true count of open work.

#include "services/termination/protocol/weight_ledger.hpp"

#include "support/seeded_random.hpp"

#include <catch2/catch.hpp>

#include <array>

using namespace causal::detail;

namespace {

struct ledger final : weight_ledger {
  using weight_ledger::weight_ledger;

  void on_termination(uint64_t messages) noexcept override {
    ++announcements;
    open_when_announced = open;
    reported = messages;
  }

  int open = 0;
  uint64_t handled = 0;
  int announcements = 0;
  int open_when_announced = -1;
  uint64_t reported = 0;
};

struct work {
  ledger* owner;
  weight share;
};

} // namespace

TEST_CASE("simulated computations are announced when their work is done") {
  for (uint64_t seed = 0; seed < 1000; ++seed) {
    CAPTURE(seed);
    test::seeded_random random{seed};
    // With tiny loans, nearly every split has to borrow.
    std::array<ledger, 3> all{ledger{1}, ledger{3}, ledger{}};
    std::vector<work> pending;
    for (auto& x : all) {
      pending.push_back({&x, weight{x}});
      x.open = 1;
    }
    for (int step = 0; !pending.empty(); ++step) {
      auto [owner, share] = random.draw(pending);
      auto dropped = random.one_in(10);
      if (!dropped) {
        share.count_message();
        ++owner->handled;
      }
      for (auto n = dropped || step > 300 ? 0 : random.below(4); n > 0; --n) {
        pending.push_back({owner, share.split()});
        ++owner->open;
      }
      --owner->open;
    }
    for (const auto& x : all) {
      REQUIRE(x.announcements == 1);
      REQUIRE(x.open_when_announced == 0);
      REQUIRE(x.reported == x.handled);
    }
  }
}

TEST_CASE("weight lasts for a chain of any length") {
  ledger chain;
  weight share{chain};
  for (int hop = 0; hop < 10'000; ++hop)
    share = share.split();
  CHECK(chain.announcements == 0);
  share = {};
  CHECK(chain.announcements == 1);
}
