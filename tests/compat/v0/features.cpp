// What only CAF 0.17 has.

#include "support/probes.hpp"
#include "support/state_holder.hpp"

using namespace test;

TEST_CASE("a delayed message to composed actors is part of its computation") {
  harness h;
  auto stage = [](self_ptr) -> caf::behavior {
    return {[](int32_t x) { return x + 1; }};
  };
  auto last = h.spawn([](self_ptr) -> caf::behavior {
    return {[](int32_t) { return caf::delegated<int32_t>{}; }};
  });
  auto both = last * h.spawn(stage);
  auto first = h.spawn([=](self_ptr self) -> caf::behavior {
    return {[=](caf::open_atom) { self->delayed_send(both, 5ms, int32_t{1}); }};
  });
  auto report = h.ask<causal::termination_report>(
    causal::spawn_termination_actor(h.sys), causal::run_atom_v, first,
    caf::make_message(caf::open_atom_v));
  CHECK(report.messages == 3);
}

namespace {

struct unlisted {
  int32_t value = 0;
};

template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, unlisted& x) {
  return f(x.value);
}

} // namespace

TEST_CASE("a request of a type that the config lacks does not leave its node") {
  node a;
  node b;
  auto to = a.import(b, b.spawn(mirror));
  channel<caf::error> problem;
  a.run([=](self_ptr self) {
    self->mail(unlisted{})
      .request(to, caf::infinite)
      .then([] {}, [problem](const caf::error& x) { problem.put(x); });
  });
  check_error(problem.take(), causal::errc::unserializable, {"unlisted"});
}

namespace {

/// Passes each number on, in the element that it came in.
struct redirector : caf::event_based_actor {
  redirector(caf::actor_config& cfg, caf::actor to)
    : event_based_actor(cfg), target(std::move(to)) {}

  using event_based_actor::enqueue;

  void enqueue(caf::mailbox_element_ptr x, caf::execution_unit* unit) override {
    if (x->content().match_elements<int32_t>())
      target->enqueue(std::move(x), unit);
    else
      event_based_actor::enqueue(std::move(x), unit);
  }

  caf::behavior make_behavior() override {
    return {[](caf::ok_atom) {}};
  }

  caf::actor target;
};

/// Returns the redirector, which keeps `target` alive.
caf::actor send_through_redirector(harness& h, const caf::actor& target) {
  auto front = h.own(h.sys.spawn<causal::clocked<redirector>>(target));
  channel<bool> sent;
  h.run([=](self_ptr self) {
    self->mail(int32_t{1}).send(front);
    sent.put(true);
  });
  sent.take();
  return front;
}

} // namespace

TEST_CASE("a message that a base class passes on is in flight once") {
  snapshot_harness h;
  auto target = GENERATE(false, true) ? h.keep<caf::detached>("target", 0)
                                      : h.keep("target", 0);
  auto front = send_through_redirector(h, target);
  auto snap = h.take();
  REQUIRE(snap.in_flight().size() == 1);
  CHECK(snap.in_flight().front().to == "target");
}

TEST_CASE("a message that a base class passes to another system is in no cut") {
  snapshot_harness there;
  snapshot_harness here;
  auto front = send_through_redirector(here, there.keep("target", 0));
  CHECK(here.take().in_flight().empty());
  CHECK(there.take().in_flight().empty());
}

TEST_CASE("a message that a base class passes on may outlive the actor") {
  snapshot_harness h;
  gate busy;
  auto plain = h.spawn([=](caf::event_based_actor*) -> caf::behavior {
    return {[=](int32_t) { busy.pass(); }};
  });
  caf::actor_addr front;
  {
    auto handle = h.sys.spawn<causal::clocked<redirector>>(plain);
    front = handle.address();
    h.sys.spawn(
      [handle](self_ptr self) { self->mail(int32_t{1}).send(handle); });
  }
  busy.await_arrival();
  eventually([&] { return !caf::actor_cast<caf::actor>(front); });
  busy.open();
  CHECK(h.take().in_flight().empty());
}

namespace {

struct sink_signs {
  channel<bool> has_input;
  bool is_finalized = false;
  std::atomic<bool> is_asked_late = false;
};

struct watched_sink : caf::stream_sink_driver<int32_t> {
  explicit watched_sink(sink_signs* out) : signs(out) {}

  void process(std::vector<int32_t>&) override { signs->has_input.put(true); }

  void finalize(const caf::error&) override { signs->is_finalized = true; }

  bool congested() const noexcept override {
    signs->is_asked_late = signs->is_finalized;
    return false;
  }

  sink_signs* signs;
};

} // namespace

TEMPLATE_TEST_CASE("a killed sink leaves its finalized driver alone", "",
                   caf::event_based_actor, causal::event_based_actor) {
  sink_signs signs;
  harness h;
  auto sink = h.spawn([&signs](TestType* self) -> caf::behavior {
    return {[self, &signs](caf::stream<int32_t> in) {
      caf::attach_stream_sink<watched_sink>(self, in, &signs);
    }};
  });
  h.spawn([sink](caf::event_based_actor* self) {
    caf::attach_stream_source(
      self, sink, [](caf::unit_t&) {},
      [](caf::unit_t&, caf::downstream<int32_t>& out, size_t wanted) {
        for (; wanted > 0; --wanted)
          out.push(1);
      },
      [](const caf::unit_t&) { return false; });
  });
  signs.has_input.take();
  h.kill(sink);
  CHECK_FALSE(signs.is_asked_late);
}
