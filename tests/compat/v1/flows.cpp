// Flows and streams beside snapshots, restores and computations.

#include "support/full_mesh.hpp"
#include "support/log_capture.hpp"
#include "support/temporary_store.hpp"

#include "services/snapshot/archive.hpp"

#include <caf/async/blocking_producer.hpp>
#include <caf/scheduled_actor/flow.hpp>

using namespace test;

namespace {

using counter_ptr = causal::stateful_actor<int64_t>*;

/// Calls `on_item` for each item of each stream that it is sent.
caf::actor spawn_sink(harness& h, const std::function<void(int64_t)>& on_item) {
  return h.spawn([=](counter_ptr self) -> caf::behavior {
    self->enroll("sink", self->state());
    return {[=](const caf::stream& from) {
      self->observe_as<int64_t>(from, 100, 10).for_each(on_item);
    }};
  });
}

/// Sends `sink` a stream of all numbers.
caf::actor spawn_source(harness& h, const caf::actor& sink) {
  return h.spawn([=](counter_ptr self) -> caf::behavior {
    self->enroll("source", self->state());
    auto numbers = self->make_observable().iota(int64_t{1});
    self->mail(std::move(numbers).to_stream("numbers", 5ms, 10)).send(sink);
    return {[](caf::ok_atom) {}};
  });
}

} // namespace

TEST_CASE_METHOD(temporary_store,
                 "a stream is reported by a restore, and a new one works") {
  {
    harness h;
    gate started;
    auto sink = spawn_sink(h, [started](int64_t x) {
      if (x == 1)
        started.pass();
    });
    auto source = spawn_source(h, sink);
    started.await_arrival();
    started.open();
    for (int i = 0; i < 20; ++i)
      REQUIRE(save(h).in_flight().empty());
  }
  harness h;
  auto restoration = begin(h);
  channel<int64_t> items;
  auto sink = spawn_sink(h, [items](int64_t x) {
    if (x <= 500)
      items.put(x);
  });
  auto source = spawn_source(h, sink);
  auto report = h.value_of(restoration.finish());
  CHECK(report.pending_actions
        == causal::closure_counts{{"sink", 1}, {"source", 1}});
  for (int64_t expected = 1; expected <= 500; ++expected)
    REQUIRE(items.take() == expected);
}

TEST_CASE_METHOD(temporary_store,
                 "a stored message that refers to a stream is not delivered") {
  {
    snapshot_harness h;
    auto deaf = h.keep("sink", int64_t{0});
    auto source = spawn_source(h, deaf);
    save(h);
  }
  // The first release also stored a stream's own messages.
  harness h;
  auto old = h.value_of(causal::detail::read_archive(*store, list()[0].key));
  auto cancel
    = port::serialize(h.sys, caf::make_message(caf::stream_cancel_msg{1}));
  auto& added = old->in_flight.emplace_back(old->in_flight.at(0));
  added.content = {"caf::stream_cancel_msg",
                   {},
                   old->blocks.emplace_back(cancel.begin(), cancel.end()),
                   {}};
  h.value_of(store->add("", encode(*old)));
  auto restoration = begin(h);
  auto sink = spawn_sink(h, [](int64_t) {});
  auto source = spawn_source(h, sink);
  auto report = h.value_of(restoration.finish());
  CHECK(report.delivered == 0);
  CHECK(report.undelivered.size() == 2);
}

TEST_CASE("a stream holds its computation open only while it has items") {
  full_mesh all{GENERATE(1U, 2U), by_each_algorithm()};
  auto is_timed = GENERATE(false, true);
  std::atomic<int64_t> items = 0;
  auto sink = spawn_sink(all.at(1), [&items](int64_t) { ++items; });
  auto source
    = all.spawn_at(0, "source", [=, to = all.reach(0, 1, sink)](self_ptr self) {
        auto from = self->make_observable();
        auto numbers = is_timed ? from.interval(2ms).take(20).as_observable()
                                : from.iota(int64_t{0})
                                    .take(20)
                                    .concat(from.never<int64_t>())
                                    .as_observable();
        self->mail(numbers.to_stream("numbers", 5ms, 10)).send(to);
      });
  full_mesh::report_of(all.start(source));
  // A batch that only its timer flushes is no work of the computation's.
  CHECK((is_timed || items == 20));
  eventually([&] { return items == 20; });
  CHECK(causal::await_quiescence(all.home().sys) == caf::error{});
  all.at(1).kill(sink);
}

TEST_CASE("a flow's own timer holds its computation open") {
  full_mesh all{1, by_each_algorithm()};
  std::atomic<int> ticks = 0;
  auto first = all.spawn_at(0, "first", [&ticks](self_ptr self) {
    self->make_observable().interval(5ms).take(3).for_each(
      [&ticks](int64_t) { ++ticks; });
  });
  full_mesh::report_of(all.start(first));
  CHECK(ticks == 3);
}

TEST_CASE("a consumer whose buffer is always full passes each cut") {
  auto is_thread = GENERATE(false, true);
  snapshot_harness h;
  auto [outlet, inlet]
    = caf::async::make_spsc_buffer_resource<std::string>(16, 4);
  std::atomic<bool> is_in_order = true;
  auto consumer = h.spawn([&is_in_order, outlet = outlet](counter_ptr self) {
    self->enroll("consumed", self->state());
    outlet.observe_on(self).for_each(
      [&is_in_order, self](const std::string& x) {
        if (x != std::to_string(self->state()++))
          is_in_order = false;
        std::this_thread::sleep_for(1ms);
      });
  });
  std::atomic<bool> is_over = false;
  std::thread producer;
  if (is_thread)
    producer = std::thread{[&is_over, inlet = inlet]() mutable {
      auto out = caf::async::make_blocking_producer(std::move(inlet));
      for (int64_t i = 0; !is_over && out->push(std::to_string(i)); ++i) {
      }
    }};
  else
    h.spawn([&is_over, inlet = inlet](self_ptr self) {
      self->make_observable()
        .iota(int64_t{0})
        .take_while([&is_over](int64_t) { return !is_over; })
        .map([](int64_t x) { return std::to_string(x); })
        .subscribe(inlet);
    });
  // The flow goes on after each.
  int64_t consumed = 0;
  for (int rises = 0; rises < 10;) {
    auto snap = causal::take_snapshot(h.sys);
    CHECK(snap);
    if (!snap)
      break;
    auto now = h.value_of(snap->state<int64_t>("consumed"));
    rises += std::exchange(consumed, now) < now ? 1 : 0;
  }
  is_over = true;
  if (is_thread)
    producer.join();
  h.await_exit(consumer);
  CHECK(is_in_order);
}

TEST_CASE_METHOD(temporary_store,
                 "the response to a restored, delayed request ends nobody") {
  auto spawn_both = [](harness& h) {
    auto server = h.spawn([](counter_ptr self) -> caf::behavior {
      self->enroll("server", self->state());
      return {[](caf::get_atom) { return 42; }};
    });
    return std::pair{server,
                     h.spawn([server](counter_ptr self) -> caf::behavior {
                       if (!self->enroll("client", self->state()))
                         self->mail(caf::get_atom_v)
                           .delay(1h)
                           .request(server, caf::infinite)
                           .then([](int32_t) {});
                       return {[](caf::ok_atom) {}};
                     })};
  };
  {
    harness h;
    auto both = spawn_both(h);
    save(h);
  }
  auto old
    = harness::value_of(causal::detail::read_archive(*store, list()[0].key));
  old->in_flight.at(0).delay = 1ms;
  harness::value_of(store->add("", encode(*old)));
  log_capture log;
  harness h;
  auto restoration = begin(h);
  auto both = spawn_both(h);
  h.value_of(restoration.finish());
  CHECK_THAT(log.line_with("has no handler"), Catch::Contains("42"));
  CHECK(causal::await_quiescence(h.sys) == caf::error{});
  CHECK(h.ask<int32_t>(both.first, caf::get_atom_v) == 42);
}
