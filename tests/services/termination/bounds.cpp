// Where a computation begins and ends: what users put in, and leave out.

#include "support/full_mesh.hpp"

using namespace test;

namespace {

void do_nothing(self_ptr) {}

} // namespace

TEST_CASE("a computation begins with any number of messages") {
  full_mesh all{1};
  auto& sys = all.home().sys;
  auto number = caf::make_message(int32_t{1});
  auto last = all.spawn_at(0, "last", do_nothing);
  auto first = all.spawn_at(0, "first", pass_to(last));
  auto report = node::value_of(causal::run_computation(
    sys, {{first, number}, {first, number}, {last, number}}));
  CHECK(report.messages == 5);
  CHECK(report.actors == 2);
  CHECK(report.control_messages == 1);
  CHECK(node::value_of(causal::run_computation(sys, {})).messages == 0);
  check_error(
    causal::run_computation(sys, {{first, number}, {nullptr, number}}).error(),
    errc::invalid_argument, {"null"});
  check_error(all.error_of(all.start(first, 0s)), errc::invalid_argument,
              {"deadline"});
}

TEST_CASE(
  "an actor that goes back and forth between computations counts once") {
  full_mesh all{1};
  auto looper = all.home().spawn([](self_ptr self) -> caf::behavior {
    return {[self](int32_t x) {
      if (x < 2000)
        self->mail(x + 1).send(caf::actor{self});
    }};
  });
  std::vector<channel<caf::message>> ends(20);
  for (auto& end : ends)
    end = all.start(looper);
  for (const auto& end : ends)
    CHECK(all.report_of(end).actors == 1);
}

TEST_CASE("a nested computation holds the outer, also when its actor is gone") {
  auto options = by_each_algorithm();
  auto has_quit = GENERATE(false, true);
  CAPTURE(options.algorithm, has_quit);
  full_mesh all{2, options};
  gate slow;
  auto inner = all.reach(
    0, 1, all.spawn_at(1, "inner", [slow](self_ptr) { slow.pass(); }));
  auto after = all.spawn_at(0, "after", do_nothing);
  channel<termination_report> nested;
  auto detector = causal::spawn_termination_actor(all.home().sys, options);
  auto end = all.start(all.spawn_at(0, "outer", [=](self_ptr self) {
    causal::compute(self, detector, [&] {
      pass_to(inner)(self);
    }).then([=](const termination_report& x) {
      nested.put(x);
      pass_to(after)(self);
    });
    if (has_quit)
      self->quit();
  }));
  slow.await_arrival();
  all.explain_when([](auto& x) { return x.nested_computations == 1; });
  CHECK(end.empty());
  slow.open();
  CHECK(all.report_of(end).messages == (has_quit ? 2 : 4));
  if (!has_quit)
    CHECK(nested.take().messages == 1);
}

TEST_CASE("an actor's own computation includes its spawns and requests") {
  full_mesh all{1};
  auto plain = all.home().spawn(
    []() -> caf::behavior { return {[](int32_t x) { return x; }}; });
  auto steps = std::make_shared<std::atomic<int>>();
  channel<int> steps_at_report;
  channel<caf::error> refusal;
  all.home().run([=, detector = all.detector](self_ptr self) {
    auto step = [steps](int32_t) {
      std::this_thread::sleep_for(10ms);
      ++*steps;
    };
    causal::compute(self, detector, [&] {
      self->spawn([step](self_ptr) { step(0); });
      self->mail(int32_t{1}).request(plain, patience).then(step);
    }).then([=](const termination_report&) { steps_at_report.put(*steps); });
    causal::compute(self, plain, [] { std::abort(); })
      .then([](const termination_report&) {},
            [refusal](const caf::error& x) { refusal.put(x); });
  });
  CHECK(steps_at_report.take() == 2);
  check_error(refusal.take(), errc::invalid_argument, {"termination actor"});
}

TEST_CASE("what is left out holds no computation open") {
  full_mesh all{1};
  auto deaf = all.spawn_at(0, "deaf", do_nothing);
  auto sink = all.spawn_at(0, "sink", do_nothing);
  channel<causal::work_token> tokens;
  auto report
    = all.report_of(all.start(all.spawn_at(0, "a", [=](self_ptr self) {
        causal::leave_out([&] {
          self->mail(uint32_t{1}).send(deaf);
          self->mail(uint32_t{1}).delay(1h).send(deaf);
          self->mail(uint32_t{1})
            .request(deaf, 1h)
            .then([] {}, [](caf::error&) {});
          tokens.put(causal::keep_open());
        });
        pass_to(sink)(self);
      })));
  CHECK(report.messages == 2);
  CHECK(!tokens.take());
}

TEST_CASE("a token holds a computation open, and brings a thread's sends in") {
  auto options = by_each_algorithm();
  full_mesh all{2, options};
  channel<causal::work_token> tokens;
  auto end = all.start(all.reach(0, 1, all.spawn_at(1, "a", [tokens](self_ptr) {
    tokens.put(causal::keep_open());
  })));
  auto token = tokens.take();
  all.explain_when([](auto& x) { return x.work_tokens == 1; });
  gate slow;
  auto sink = all.spawn_at(1, "sink", [slow](self_ptr) { slow.pass(); });
  token.resume([&] { caf::anon_send(sink, int32_t{1}); });
  token.release();
  slow.await_arrival();
  all.explain_when([](auto& x) { return x.work_tokens == 0; });
  CHECK(end.empty());
  slow.open();
  CHECK(all.report_of(end).messages == 2);
}

TEST_CASE("a token may outlive its system") {
  channel<causal::work_token> tokens;
  causal::work_token token;
  {
    full_mesh all{1};
    all.start(all.spawn_at(
      0, "a", [tokens](self_ptr) { tokens.put(causal::keep_open()); }));
    token = tokens.take();
  }
  CHECK(token);
}

TEST_CASE("quiescence comes when no actor on any node has work") {
  auto size = GENERATE(1U, 3U);
  full_mesh all{size};
  std::atomic<int> hops_left = 300;
  std::array<caf::actor, 3> next;
  std::vector<caf::actor> ring;
  for (size_t i = 0; i < next.size(); ++i)
    ring.push_back(all.spawn_at(i, std::to_string(i), [&, i](self_ptr self) {
      if (auto left = --hops_left; left % 100 == 1)
        self->mail(int32_t{1}).delay(10ms).send(next[i]);
      else if (left > 0)
        pass_to(next[i])(self);
    }));
  for (size_t i = 0; i < next.size(); ++i)
    next[i] = all.reach(i, i + 1, ring[(i + 1) % ring.size()]);

  all.home().tell(ring[0], int32_t{1});
  SECTION("asked from main") {
    CHECK(causal::await_quiescence(all.home().sys) == caf::error{});
    CHECK(hops_left == 0);
  }
  SECTION("asked by a causal actor, whose request is no work") {
    channel<int> left;
    all.home().run([&](self_ptr self) {
      self->mail(causal::quiesce_atom_v)
        .request(all.detector, patience)
        .then([&] { left.put(hops_left); });
    });
    CHECK(left.take() == 0);
  }
}

TEST_CASE("quiescence is missed, with the reason, while any work is left") {
  full_mesh all{1};
  auto deaf = all.spawn_at(0, "deaf", do_nothing);
  auto misses_for = [&](const char* words) {
    check_error(causal::await_quiescence(all.home().sys, 30ms), errc::timeout,
                {"not quiet after 30ms", words});
  };
  SECTION("an outside input") {
    all.home().tell(deaf, uint32_t{1});
    misses_for("\"deaf\" has 1 ");
  }
  SECTION("a request to a plain actor") {
    auto plain = all.home().spawn([](caf::event_based_actor* self) {
      self->set_default_handler(caf::skip);
      return caf::behavior{[](caf::ok_atom) {}};
    });
    gate asked;
    auto asker = all.home().run([=](self_ptr self) {
      self->mail(int32_t{1}).request(plain, 1h).then([] {}, [](caf::error&) {});
      asked.open();
    });
    asked.pass();
    all.home().take();
    misses_for("expects a response that no causal actor holds up, for ");
  }
}
