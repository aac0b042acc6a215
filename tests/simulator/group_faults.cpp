// Ordered groups through random delays, joins, leaves, crashes and partitions.
// `group_world` checks each delivery, and this file that the group goes on.

#include "simulator/group_world.hpp"

#include <catch2/catch.hpp>

#include <array>

using namespace test;

using causal::group_order;
using causal::group_status;

namespace {

using actor = group_world::actor;

/// Each level has the faults of those before it too.
enum class fault_level : uint8_t {
  /// Members come and go quickly, and links are slow for long.
  churn,
  /// Connections drop, and none for so long that a node is lost.
  link_drops,
  /// Nodes crash, and the network parts.
  crashes,
  /// Packets are changed on their way.
  corruption,
};

class fault_schedule {
public:
  fault_schedule(uint64_t seed, fault_level kind, bool shares_address)
    : chance_(seed),
      kind_(kind),
      world_({2 + chance_.below(4),
              seed % 2 == 0 ? group_order::causal : group_order::total,
              1 + chance_.below(12),
              kind < fault_level::crashes ? UINT32_MAX : 1 + chance_.below(8),
              shares_address}),
      fault_rarity_(20 + chance_.below(kind == fault_level::churn ? 40 : 400)),
      tick_rarity_(4 + chance_.below(60)) {
    if (kind == fault_level::link_drops) {
      anchor_ = &world_.join(0);
      world_.run();
    }
    for (size_t i = 0; i < world_.nodes(); ++i) {
      if (kind != fault_level::churn)
        join(i);
      world_.add_outsider(i);
    }
    if (chance_.one_in(2))
      world_.run();
  }

  void run_faults() {
    for (int step = 0; step < 3000; ++step) {
      auto x = any_node();
      auto y = any_node();
      if (chance_.one_in(fault_rarity_))
        inject_fault(x, y);
      else if (chance_.one_in(kind_ == fault_level::churn ? 300 : 30))
        repair(x, y);
      else if (kind_ == fault_level::corruption && chance_.one_in(20))
        world_.garble(x, y, chance_);
      else if (chance_.one_in(tick_rarity_))
        world_.tick(x);
      else if (chance_.one_in(3))
        act();
      else if (chance_.one_in(4))
        world_.flush(x);
      else if (slow_.count({x, y}) == 0)
        world_.carry(x, y);
    }
  }

  void check_recovery() {
    world_.connect_all();
    world_.run(3000);
    // Where a majority has crashed, the rest must give up before it goes on.
    for (auto* x : members()) {
      if (x->status == group_status::stalled) {
        REQUIRE(has_lost_an_endpoint_);
        world_.leave(*x);
      } else if (!has_lost_an_endpoint_) {
        REQUIRE(!x->awaits_notice);
      }
    }
    const auto& last = world_.join(any_node());
    world_.run(3000);
    auto all = members();
    for (auto* x : all) {
      world_.send(*x);
      REQUIRE_THAT(x->refusal, Catch::Equals(""));
    }
    world_.run();
    auto sorted = [](std::vector<size_t> xs) {
      std::sort(xs.begin(), xs.end());
      return xs;
    };
    for (auto* x : all) {
      REQUIRE(x->status == group_status::active);
      REQUIRE((x->view == last.view && x->view_size == all.size()));
      REQUIRE(x->awaited.empty());
      REQUIRE((x->due.empty() || kind_ == fault_level::crashes));
      REQUIRE((!x->has_state || sorted(x->state) == sorted(last.state)));
    }
    for (size_t i = 0; i < world_.nodes(); ++i)
      REQUIRE((world_.held_back(i) == 0 && !world_.tick(i)));
    if (anchor_ != nullptr)
      REQUIRE(sorted(anchor_->state) == world_.multicasts());
  }

private:
  size_t any_node() { return chance_.below(world_.nodes()); }

  void join(size_t node) { world_.join(node, !chance_.one_in(4)); }

  std::vector<actor*> members() {
    auto all = world_.living();
    all.erase(std::remove_if(
                all.begin(), all.end(),
                [](auto* x) { return x->local_id == decltype(x->local_id){}; }),
              all.end());
    return all;
  }

  void act() {
    auto all = world_.living();
    auto some = members();
    if (some.empty())
      return;
    auto& self = *chance_.pick(some);
    if (chance_.one_in(4))
      group_world::tell(*chance_.pick(all), *chance_.pick(all));
    else if (chance_.one_in(5))
      world_.send(self, chance_.one_in(3) ? chance_.pick(some) : nullptr);
    else
      while (world_.handle(self) && chance_.below(4) > 0)
        ;
  }

  void inject_fault(size_t x, size_t y) {
    constexpr std::array<size_t, 4> fault_kinds{3, 5, 8, 8};
    auto some = members();
    switch (chance_.below(fault_kinds[static_cast<size_t>(kind_)])) {
      case 0:
        if (kind_ != fault_level::churn || some.size() < 4)
          join(x);
        break;
      case 1:
        if (auto* one = some.empty() ? anchor_ : chance_.pick(some);
            one != anchor_)
          world_.leave(*one);
        // A leaver may give up on a node that is away, and so be missed there.
        has_lost_an_endpoint_ = kind_ >= fault_level::crashes;
        break;
      case 2:
        slow_.insert({x, y});
        break;
      case 3:
        world_.flap(x, y);
        break;
      case 4:
        world_.cut(x, y);
        break;
      case 5:
        world_.crash(x);
        has_lost_an_endpoint_ = true;
        if (chance_.one_in(2))
          join(x);
        break;
      default:
        partition(chance_.below(size_t{1} << world_.nodes()));
    }
  }

  void partition(size_t side) {
    for (size_t x = 0; x < world_.nodes(); ++x) {
      for (size_t y = 0; y < world_.nodes(); ++y) {
        if (((side >> x ^ side >> y) & 1U) != 0) {
          world_.cut(x, y);
          world_.notice(x, y);
        }
      }
    }
  }

  void repair(size_t x, size_t y) {
    world_.notice(x, y);
    if (chance_.one_in(2))
      world_.connect(x, y);
    slow_.erase({x, y});
  }

  seeded_random chance_;
  fault_level kind_;
  group_world world_;
  size_t fault_rarity_;
  size_t tick_rarity_;
  actor* anchor_ = nullptr;
  std::set<std::pair<size_t, size_t>> slow_;
  bool has_lost_an_endpoint_ = false;
};

void run_seeds(uint64_t first_seed, uint64_t count, fault_level kind,
               bool shares_address = false) {
  for (auto seed = first_seed; seed < first_seed + count; ++seed) {
    CAPTURE(seed, kind);
    fault_schedule x{seed, kind, shares_address};
    REQUIRE_NOTHROW(x.run_faults());
    if (kind != fault_level::corruption)
      REQUIRE_NOTHROW(x.check_recovery());
  }
}

} // namespace

TEST_CASE("a simulated group whose members come and go stays one group") {
  run_seeds(0, 200, fault_level::churn);
}

TEST_CASE("dropped connections make a simulated group lose nothing") {
  run_seeds(0, 200, fault_level::link_drops);
}

TEST_CASE("simulated groups keep their order through crashes and partitions") {
  run_seeds(0, 500, fault_level::crashes);
}

TEST_CASE("simulated groups keep their order if a restart is only apparent") {
  run_seeds(500, 200, fault_level::crashes, true);
}

TEST_CASE("no garbled packet makes a simulated endpoint crash or hang") {
  run_seeds(0, 200, fault_level::corruption);
}

TEST_CASE("the 20,000 simulated groups of the long suite", "[.]") {
  run_seeds(1000, 3000, fault_level::churn);
  run_seeds(1000, 3000, fault_level::link_drops);
  run_seeds(1000, 11'000, fault_level::crashes);
  run_seeds(1000, 3000, fault_level::corruption);
}
