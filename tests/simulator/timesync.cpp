// Nodes with wrong and drifting clocks probe each other over uneven links. The
// true offset must lie within each reported bound.

#include "clock/slew.hpp"
#include "services/timesync/protocol/timekeeper.hpp"

#include "simulator/wires.hpp"

#include <catch2/catch.hpp>

#include <memory>

using namespace causal;
using namespace causal::detail;
using namespace std::chrono_literals;
using namespace test;

namespace {

using duration = std::chrono::nanoseconds;

constexpr duration min_transit = 200us;
constexpr int64_t max_ppm = 95;

struct message_in_transit {
  size_t from;
  size_t to;
  byte_buffer bytes;
};

struct world;

struct clock_node final : timekeeper::host {
  clock_node(world& all, size_t own_index) : home(&all), index(own_index) {}

  void send(link_id to, const byte_buffer& message) override;

  duration uptime() override;

  wall_time raw_now() override { return wall_time{1000h + skew + uptime()}; }

  duration target() override { return {}; }

  void on_offset(link_id, clock_offset x) override;

  world* home;
  size_t index;
  duration skew{};
  int64_t ppm = 0;
  /// What its control messages take at most, beyond `min_transit`.
  duration slowness{};
  size_t reports = 0;
  duration best_error = duration::max();
  timekeeper keeper{*this};
};

/// The first node is the reference. For Berkeley, the last is an outlier.
struct world {
  world(uint64_t seed, timesync_algorithm method)
    : chance(seed), algorithm(method) {
    for (size_t i = 0; i < 4; ++i) {
      auto& x = *nodes.emplace_back(std::make_unique<clock_node>(*this, i));
      x.skew = up_to(200ms) - 100ms + (i == 3 ? 1h : 0h);
      x.ppm = static_cast<int64_t>(chance.below(2 * max_ppm + 1)) - max_ppm;
      x.slowness = up_to(20ms);
      x.keeper.set_policy(
        timekeeper::policy{method, i == 0, 4, min_transit, 500ms, 200e-6});
    }
  }

  duration up_to(duration most) {
    return duration{chance.below(static_cast<size_t>(most.count()) + 1)};
  }

  /// The time that all should show.
  wall_time true_goal() {
    auto base = nodes[0]->raw_now();
    if (algorithm != timesync_algorithm::berkeley)
      return base;
    return base
           + (nodes[1]->raw_now() - base + (nodes[2]->raw_now() - base)) / 3;
  }

  void run_round() {
    if (algorithm == timesync_algorithm::berkeley)
      nodes[0]->keeper.start_round({link_to(1), link_to(2), link_to(3)});
    else
      for (size_t i = 1; i < nodes.size(); ++i)
        nodes[i]->keeper.start_round({link_to(0)});
    while (!mail.empty())
      deliver_next();
    now += 10s;
  }

  void deliver_next() {
    auto next = mail.extract(mail.begin());
    now = std::max(now, next.key());
    const auto& x = next.mapped();
    byte_reader in{x.bytes};
    REQUIRE(nodes[x.to]->keeper.receive(link_to(x.from), in));
  }

  seeded_random chance;
  timesync_algorithm algorithm;
  duration now{};
  std::vector<std::unique_ptr<clock_node>> nodes;
  std::multimap<duration, message_in_transit> mail;
};

void clock_node::send(link_id to, const byte_buffer& message) {
  home->mail.insert({home->now + min_transit + home->up_to(slowness),
                     {index, far_end(to), message}});
}

duration clock_node::uptime() {
  return home->now + home->now * ppm / 1'000'000;
}

void clock_node::on_offset(link_id, clock_offset x) {
  auto truth = home->true_goal() - raw_now();
  REQUIRE(abs(truth - x.value).count() <= x.error.count());
  ++reports;
  best_error = std::min(best_error, x.error);
}

} // namespace

TEST_CASE("the true offset lies within each simulated estimate's bound") {
  auto algorithm
    = GENERATE(timesync_algorithm::cristian, timesync_algorithm::ntp,
               timesync_algorithm::berkeley);
  for (uint64_t seed = 0; seed < 300; ++seed) {
    CAPTURE(algorithm, seed);
    world all{seed, algorithm};
    for (int round = 0; round < 3; ++round)
      all.run_round();
    for (size_t i = 1; i < all.nodes.size(); ++i) {
      REQUIRE(all.nodes[i]->reports == 3);
      REQUIRE(all.nodes[i]->best_error < 40ms);
    }
  }
}

TEST_CASE("an adjustment that is held up along with a probe keeps its bound") {
  for (uint64_t seed = 0; seed < 20; ++seed) {
    CAPTURE(seed);
    world all{seed, timesync_algorithm::berkeley};
    for (auto& x : all.nodes)
      x->slowness = {};
    auto& reference = all.nodes[0]->keeper;
    reference.start_round({link_to(1), link_to(2)});
    // Both answer their first probe, and then stall past the round's end.
    for (int i = 0; i < 4; ++i)
      all.deliver_next();
    all.now += 1s;
    reference.start_round({link_to(3)});
    all.now += 100s;
    while (all.nodes[2]->reports == 0)
      all.deliver_next();
  }
}

TEST_CASE("the error is half the round trip, less the minimum transit") {
  round_trip x{wall_time{100ms}, wall_time{504ms}, wall_time{510ms},
               wall_time{120ms}};
  auto cristian = cristian_offset(x, 3ms);
  CHECK(cristian.value == 400ms);
  CHECK(cristian.error == 7ms + 1ns);
  auto ntp = ntp_offset(x, 3ms);
  CHECK(ntp.value == 397ms);
  CHECK(ntp.error == 4ms + 1ns);
}

TEST_CASE("a slewed clock neither jumps nor runs backwards, and arrives") {
  seeded_random chance{1};
  slew correction;
  wall_time raw{1000h};
  auto shown = raw;
  for (int step = 0; step < 20'000; ++step) {
    if (chance.one_in(100))
      correction = correction.toward(
        std::chrono::milliseconds{chance.below(2000)} - 1s, raw);
    duration passed{chance.below(1'000'000)};
    raw += passed;
    auto advance = raw + correction.at(raw) - shown;
    REQUIRE(advance >= 0ns);
    REQUIRE(abs(advance - passed) <= passed / slew::rate_divisor + 1ns);
    shown += advance;
  }
  CHECK(correction.at(raw + 1min) == correction.target);
}
