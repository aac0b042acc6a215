// Nodes whose wall clocks disagree.

#include "core/runtime.hpp"
#include "support/log_capture.hpp"
#include "support/probes.hpp"

using namespace test;

using causal::timesync_algorithm;

namespace {

void shift_clock(node& x, caf::timespan by) {
  causal::detail::runtime::of(x.sys)->wall_clock().distort(
    [by](causal::wall_time t) { return t + by; });
}

causal::time_estimate estimate_of(node& x, const caf::actor& timesync) {
  return x.ask<causal::time_estimate>(timesync, caf::get_atom_v);
}

} // namespace

TEST_CASE("a node finds its offset within the bound, and slews dense time") {
  auto algorithm
    = GENERATE(timesync_algorithm::cristian, timesync_algorithm::ntp);
  auto shift = GENERATE(as<caf::timespan>{}, -1h, 1h);
  reserved_port port;
  node reference{at(port)};
  node x{lines{"--causal.peers=" + port.address()}};
  shift_clock(x, shift);
  x.await_peer(port.address());
  auto timesync
    = causal::spawn_timesync_actor(x.sys, {algorithm, port.address()});
  auto first = estimate_of(x, timesync);
  CHECK(abs(first.offset + shift) <= first.error);
  CHECK(first.error < 1min);
  CHECK(abs(causal::metrics_of(x.sys).clock_offset + shift) < 1min);
  // Dense time comes away from the machine's clock, and only gradually.
  auto last = first.now;
  eventually([&] {
    auto now = estimate_of(x, timesync);
    CHECK(std::exchange(last, now.now) <= now.now);
    CHECK(abs(now.applied) < 1min);
    return abs(now.applied) > 15ms;
  });
  auto before = std::chrono::system_clock::now() + shift;
  auto time = x.ask<causal::stamp>(x.keep("x", 1), caf::get_atom_v).time();
  auto after = std::chrono::system_clock::now() + shift;
  CHECK((shift > 0s ? time.physical < after - 15ms : time.physical > before));
}

TEST_CASE("a Berkeley group agrees on the average, without the outlier") {
  reserved_port port;
  lines follow{"--causal.peers=" + port.address()};
  std::array<node, 4> nodes{node{at(port)}, node{follow}, node{follow},
                            node{follow}};
  std::array<caf::timespan, 4> shifts{0min, 3min, 6min, 24h};
  causal::timesync_options options{timesync_algorithm::berkeley, port.address(),
                                   100ms};
  options.tolerance = 1h;
  std::vector<caf::actor> actors;
  for (size_t i = 0; i < nodes.size(); ++i) {
    shift_clock(nodes[i], shifts[i]);
    actors.push_back(causal::spawn_timesync_actor(nodes[i].sys, options));
  }
  for (size_t i = 0; i < nodes.size(); ++i)
    CHECK_NOTHROW(eventually([&] {
      auto x = node::unpack<causal::time_estimate>(
        nodes[i]
          .ask_later(actors[i], caf::make_message(caf::get_atom_v))
          .take());
      return x && x->error < 10s
             && abs(x->offset - (3min - shifts[i])) <= x->error;
    }));
}

TEST_CASE("a stamp from too far ahead is delivered, merged, logged, counted") {
  log_capture log;
  node a;
  node b;
  shift_clock(b, 1h);
  auto x = reflect(a, a.import(b, b.spawn(mirror)));
  check_stamped(x);
  CHECK(x.received.lamport() > x.answered->lamport());
  CHECK(x.received.time().physical < x.answered->time().physical - 30min);
  CHECK(a.peer_list().stamps_ahead == 1);
  CHECK(b.peer_list().stamps_ahead == 0);
  CHECK_THAT(log.line_with("ahead"), Catch::Contains("causal.max-offset"));

  node lenient{lines{"--causal.max-offset=120min"}};
  auto y = reflect(lenient, lenient.import(b, b.spawn(mirror)));
  CHECK((y.answered->time() < y.received.time()));
}

TEST_CASE("the timesync actor names what keeps it from working") {
  node x;
  auto refusal = [&](const causal::timesync_options& options) {
    auto timesync = causal::spawn_timesync_actor(x.sys, options);
    auto problem = x.error_from(timesync, caf::get_atom_v);
    x.kill(timesync);
    return problem;
  };
  check_error(refusal({timesync_algorithm::ntp, "", 10s, 0}),
              causal::errc::invalid_argument, {"samples"});
  check_error(refusal({timesync_algorithm::ntp, "elsewhere", 5ms}),
              causal::errc::node_lost, {"elsewhere"});
  CHECK(estimate_of(x, causal::spawn_timesync_actor(x.sys)).offset == 0s);
  check_error(refusal({}), causal::errc::duplicate, {"already"});
  harness alone;
  check_error(
    alone.error_from(causal::spawn_timesync_actor(alone.sys), caf::get_atom_v),
    causal::errc::not_initialized, {"causal::middleman"});
}
