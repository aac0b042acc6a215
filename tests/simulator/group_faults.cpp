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

/// Each has the troubles of those before it.
enum class climate : uint8_t {
  /// Members come and go quickly, and links are slow for long.
  fickle,
  /// Connections drop, and none for so long that a node is lost.
  mild,
  /// Nodes crash, and the network parts.
  harsh,
  /// Letters are changed on their way.
  garbling,
};

class storm {
public:
  storm(uint64_t seed, climate kind, bool shares_address)
    : chance_(seed),
      kind_(kind),
      world_({2 + chance_.below(4),
              seed % 2 == 0 ? group_order::causal : group_order::total,
              1 + chance_.below(12),
              kind < climate::harsh ? UINT32_MAX : 1 + chance_.below(8),
              shares_address}),
      fault_rarity_(20 + chance_.below(kind == climate::fickle ? 40 : 400)),
      tick_rarity_(4 + chance_.below(60)) {
    if (kind == climate::mild) {
      anchor_ = &world_.join(0);
      world_.run();
    }
    for (size_t i = 0; i < world_.nodes(); ++i) {
      if (kind != climate::fickle)
        join(i);
      world_.add_outsider(i);
    }
    if (chance_.one_in(2))
      world_.run();
  }

  void rage() {
    for (int step = 0; step < 3000; ++step) {
      auto x = any_node();
      auto y = any_node();
      if (chance_.one_in(fault_rarity_))
        strike(x, y);
      else if (chance_.one_in(kind_ == climate::fickle ? 300 : 30))
        mend(x, y);
      else if (kind_ == climate::garbling && chance_.one_in(20))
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
        REQUIRE(has_lost_a_station_);
        world_.leave(*x);
      } else if (!has_lost_a_station_) {
        REQUIRE(!x->awaits_news);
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
      REQUIRE((x->due.empty() || kind_ == climate::harsh));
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
    all.erase(
      std::remove_if(all.begin(), all.end(),
                     [](auto* x) { return x->seat == decltype(x->seat){}; }),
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

  void strike(size_t x, size_t y) {
    constexpr std::array<size_t, 4> troubles{3, 5, 8, 8};
    auto some = members();
    switch (chance_.below(troubles[static_cast<size_t>(kind_)])) {
      case 0:
        if (kind_ != climate::fickle || some.size() < 4)
          join(x);
        break;
      case 1:
        if (auto* one = some.empty() ? anchor_ : chance_.pick(some);
            one != anchor_)
          world_.leave(*one);
        // A leaver may give up on a node that is away, and so be missed there.
        has_lost_a_station_ = kind_ >= climate::harsh;
        break;
      case 2:
        slow_.insert({x, y});
        break;
      case 3:
        world_.blink(x, y);
        break;
      case 4:
        world_.cut(x, y);
        break;
      case 5:
        world_.crash(x);
        has_lost_a_station_ = true;
        if (chance_.one_in(2))
          join(x);
        break;
      default:
        part(chance_.below(size_t{1} << world_.nodes()));
    }
  }

  void part(size_t side) {
    for (size_t x = 0; x < world_.nodes(); ++x) {
      for (size_t y = 0; y < world_.nodes(); ++y) {
        if (((side >> x ^ side >> y) & 1U) != 0) {
          world_.cut(x, y);
          world_.notice(x, y);
        }
      }
    }
  }

  void mend(size_t x, size_t y) {
    world_.notice(x, y);
    if (chance_.one_in(2))
      world_.connect(x, y);
    slow_.erase({x, y});
  }

  seeded_random chance_;
  climate kind_;
  group_world world_;
  size_t fault_rarity_;
  size_t tick_rarity_;
  actor* anchor_ = nullptr;
  std::set<std::pair<size_t, size_t>> slow_;
  bool has_lost_a_station_ = false;
};

void weather(uint64_t first_seed, uint64_t count, climate kind,
             bool shares_address = false) {
  for (auto seed = first_seed; seed < first_seed + count; ++seed) {
    CAPTURE(seed, kind);
    storm x{seed, kind, shares_address};
    REQUIRE_NOTHROW(x.rage());
    if (kind != climate::garbling)
      REQUIRE_NOTHROW(x.check_recovery());
  }
}

} // namespace

TEST_CASE("a simulated group whose members come and go stays one group") {
  weather(0, 200, climate::fickle);
}

TEST_CASE("dropped connections make a simulated group lose nothing") {
  weather(0, 200, climate::mild);
}

TEST_CASE("simulated groups keep their order through crashes and partitions") {
  weather(0, 500, climate::harsh);
}

TEST_CASE("simulated groups keep their order if a restart is only apparent") {
  weather(500, 200, climate::harsh, true);
}

TEST_CASE("no garbled packet makes a simulated station crash or hang") {
  weather(0, 200, climate::garbling);
}

TEST_CASE("the 20,000 simulated groups of the long suite", "[.]") {
  weather(1000, 3000, climate::fickle);
  weather(1000, 3000, climate::mild);
  weather(1000, 11'000, climate::harsh);
  weather(1000, 3000, climate::garbling);
}
