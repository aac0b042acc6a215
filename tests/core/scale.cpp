// Many actors, and actors that come and go.

#include "core/runtime.hpp"
#include "support/log_capture.hpp"
#include "support/node.hpp"

#include "clock/event_clock.hpp"

using namespace test;
using causal::order;

namespace {

constexpr int32_t horizon = 1000;

caf::behavior clerk(self_ptr self) {
  return {[self](caf::get_atom) {
    self->quit();
    return self->stamp();
  }};
}

/// Has `count` clerks answer, one after the other.
void serve(self_ptr self, int32_t count,
           const std::function<void(const causal::stamp&)>& on_answer) {
  mail(self, caf::get_atom_v)
    .request(self->spawn(clerk), caf::infinite)
    .then([=](const causal::stamp& answer) {
      on_answer(answer);
      if (count > 1)
        serve(self, count - 1, on_answer);
    });
}

caf::behavior listener(self_ptr self) {
  return {[](caf::ok_atom) {}, [self](caf::get_atom) { return self->stamp(); }};
}

} // namespace

TEST_CASE("the mixin adds at most 256 bytes to an actor") {
  CHECK(sizeof(causal::event_based_actor) - sizeof(caf::event_based_actor)
        <= 256);
}

TEST_CASE("a server forgets the retired actors and no others") {
  constexpr int32_t singleton_probe = 10'000;
  harness h{[](auto& cfg) {
    causal::init(cfg);
    cfg.set("causal.horizon", horizon);
  }};
  channel<causal::stamp> stamps;
  auto bystander = h.spawn(listener);
  auto unrelated = h.ask<causal::stamp>(bystander, caf::get_atom_v);
  auto answers = std::make_shared<std::vector<causal::stamp>>();
  h.run([=](self_ptr self) {
    serve(self, singleton_probe, [=](const causal::stamp& x) {
      answers->push_back(x);
      if (answers->size() == singleton_probe)
        stamps.put(self->stamp());
    });
  });
  auto last = stamps.take();
  CHECK(last.pruned());
  CHECK(last.vector().entries().size() < singleton_probe / 2);
  CHECK(compare(unrelated, last) == order::concurrent);
  std::map<order, size_t> old;
  for (size_t i = 0; i < singleton_probe; ++i) {
    auto verdict = compare((*answers)[i], last);
    if (i + horizon < singleton_probe)
      ++old[verdict];
    else if (verdict != order::before)
      FAIL("clerk " << i << " compares as " << to_string(verdict));
  }
  CHECK(old[order::unknown] > singleton_probe / 2);
  CHECK(old[order::unknown] + old[order::before] == singleton_probe - horizon);
}

TEST_CASE(
  "a server forgets the retired actors of a node that never heard of them") {

  node server;
  node client{{"--causal.horizon=" + std::to_string(horizon)}};
  auto sink = server.spawn(listener);
  auto proxy = client.import(server, sink);
  size_t callers = 0;
  causal::stamp latest;
  // A vector forgets when there is news of exits, so those must keep coming.
  eventually([&] {
    for (auto end = callers + 100; callers < end; ++callers)
      client.sys.spawn(
        [proxy](self_ptr self) { mail(self, caf::ok_atom_v).send(proxy); });
    latest = client.ask<causal::stamp>(proxy, caf::get_atom_v);
    return latest.pruned();
  });
  CHECK(latest.vector().entries().size() < callers);
}

TEST_CASE("a member's earlier run is retired once its next has had exits") {
  using causal::detail::runtime;
  std::array<reserved_port, 2> ports;
  auto address = ports[1].address();
  auto options = at(ports[1]) + ("--causal.horizon=" + std::to_string(horizon));
  node server{at(ports[0], {address})};
  auto is_gone = [&](causal::origin_id run, uint64_t from_serial) {
    return runtime::of(server.sys)
      ->actors()
      .retired()
      .spans()
      ->overlaps({run, from_serial, UINT64_MAX});
  };
  auto churn_until_heard = [&](node& member) {
    auto run = server.await_peer(address).incarnation;
    eventually([&] {
      for (int32_t i = 0; i < 200; ++i)
        member.sys.spawn([](self_ptr) {});
      return is_gone(run, 0);
    });
    return run;
  };
  constexpr uint64_t unused_serial = uint64_t{1} << 40U;
  causal::origin_id first{};
  {
    node member{options};
    first = churn_until_heard(member);
  }
  server.await_peer(address, false);
  node member{options};
  server.await_peer(address);
  CHECK_FALSE(is_gone(first, unused_serial));
  auto second = churn_until_heard(member);
  eventually([&] { return is_gone(first, unused_serial); });
  CHECK_FALSE(is_gone(second, unused_serial));
}

TEST_CASE("a large vector causes one warning") {
  using causal::detail::clock_meters;
  harness h;
  log_capture log;
  auto& meters = causal::detail::runtime::of(h.sys)->meters();
  auto first_event_of = [](uint64_t serial) {
    causal::detail::event_clock clock{{causal::origin_id{1}, serial},
                                      causal::detail::clock_mode::hybrid};
    clock.tick({});
    return clock;
  };
  auto hub = first_event_of(0);
  causal::wall_time now;
  for (uint64_t serial = 1; serial < clock_meters::large_vector + 3; ++serial) {
    hub.receive(first_event_of(serial).now(), {});
    if (serial + 1 >= clock_meters::large_vector)
      meters.sample_vector(hub.now(), now += 1h);
  }
  causal::detail::log(causal::detail::log_level::warning,
                      [] { return "no more entries"; });
  CHECK_THAT(log.line_with("entries"),
             Catch::Contains("50001")
               && Catch::Contains("causal.clock=lamport"));
  CHECK(log.line_with("entries") == "no more entries");
}
