// Why a computation is not over, and deadlocks.

#include "support/full_mesh.hpp"
#include "support/wiretap.hpp"

#include "compat/elements.hpp"

using namespace test;
using Catch::Contains;

namespace {

/// A handle that is filled in once its actor exists. Copies share it.
struct late_handle {
  void operator=(const caf::actor& x) const { // NOLINT
    *address = x.address();
  }

  caf::actor operator*() const { return caf::actor_cast<caf::actor>(*address); }

  std::shared_ptr<caf::actor_addr> address
    = std::make_shared<caf::actor_addr>();
};

/// Returns a handler that answers its first message only once `next` has.
template <class Timeout>
std::function<void(self_ptr)> await_from(const late_handle& next,
                                         Timeout timeout) {
  return [=, first = true](self_ptr self) mutable {
    if (!std::exchange(first, false))
      return;
    auto promise = self->make_response_promise();
    auto keep = [promise](auto&&...) mutable { promise.deliver(int32_t{1}); };
    self->mail(int32_t{1})
      .request(*next, timeout)
      .await([keep](int32_t) mutable { keep(); },
             [keep](caf::error&) mutable { keep(); });
  };
}

/// Answers the first request of `x`, which no message could reach otherwise.
void break_await(const caf::actor& x) {
  causal::detail::post(caf::actor_cast<caf::strong_actor_ptr>(x),
                       caf::make_message(int32_t{1}),
                       caf::make_message_id(1).response_id());
}

bool has_deadlock(const explanation& x) {
  return !x.deadlocks.empty();
}

} // namespace

TEST_CASE("a missed deadline names handlers, mail, timers and waits") {
  auto size = GENERATE(1U, 2U);
  full_mesh all{size};
  gate stuck;
  auto slow = all.spawn_at(1, "slow", [stuck](self_ptr) { stuck.pass(); });
  auto deaf = all.spawn_at(1, "deaf", [](self_ptr) {});
  auto first
    = all.spawn_at(0, "first",
                   [to_slow = all.reach(0, 1, slow),
                    to_deaf = all.reach(0, 1, deaf)](self_ptr self) {
                     self->mail(int32_t{1})
                       .request(to_slow, 1h)
                       .then([] {}, [](caf::error&) {});
                     self->mail(0.5).send(to_deaf);
                     self->mail(0.5).send(to_deaf);
                     self->mail(int32_t{1}).delay(2h).send(caf::actor{self});
                     port::run_in_an_hour(self);
                   });
  all.at(1).tell(deaf, uint32_t{1});
  auto end = all.start(first, 20ms);
  stuck.await_arrival();
  auto problem = all.error_of(end);
  check_error(problem, errc::timeout, {"not over after 20ms:\n"});
  REQUIRE(causal::explanation_of(problem));
  CHECK_THAT(causal::describe(problem),
             Contains(to_string(*causal::explanation_of(problem))));

  auto why = all.explain_when([](const explanation& x) {
    return x.handlers.size() == 1 && x.mailboxes.size() == 1
           && x.mailboxes[0].was_skipped && x.mailboxes[0].count == 2;
  });
  stuck.open();
  CHECK(why.handlers[0].actor == "slow");
  CHECK(why.handlers[0].time > 20ms);
  CHECK(!why.handlers[0].is_other_work);
  CHECK(why.mailboxes[0].actor == "deaf");
  CHECK_THAT(why.mailboxes[0].types, Contains("double"));
  REQUIRE(why.timers.size() == 1 + port::actions_in_an_hour);
  for (const auto& timer : why.timers) {
    CHECK(timer.actor == "first");
    CHECK(timer.time_left > 50min);
  }
  REQUIRE(why.waits.size() == 1);
  CHECK(why.waits[0].responder == "slow");
  CHECK((why.waits[0].timeout > 50min && why.waits[0].timeout <= 1h));
  CHECK_THAT(to_string(why),
             Contains(R"("slow" has been in one handler for)")
               && Contains(R"("first" expects a response from "slow", for)")
               && Contains(R"("deaf" has 2 skipped messages)"));
  CHECK(why.deadlocks.empty());
  CHECK(why.missing_nodes.empty());
}

TEST_CASE("many computations that are late at once each get their own reason") {
  full_mesh all{1};
  std::vector<channel<caf::message>> ends;
  ends.reserve(300);
  for (int i = 0; i < 300; ++i)
    ends.push_back(all.start(
      all.spawn_at(0, std::to_string(i),
                   [](self_ptr self) {
                     self->mail(int32_t{1}).delay(1h).send(caf::actor{self});
                   }),
      20ms));
  for (size_t i = 0; i < ends.size(); ++i) {
    auto why = causal::explanation_of(all.error_of(ends[i]));
    REQUIRE(why);
    CHECK(why->timers.size() <= 1);
    for (const auto& timer : why->timers)
      CHECK(timer.actor == std::to_string(i));
  }
  all.explain_when([](auto& x) { return x.timers.size() == 300; });
}

TEST_CASE("an actor that is stuck in other work may hide a message") {
  full_mesh all{1};
  gate stuck;
  auto busy = all.home().run([stuck](self_ptr) { stuck.pass(); });
  stuck.await_arrival();
  auto why = causal::explanation_of(all.error_of(all.start(busy, 1ms)));
  stuck.open();
  REQUIRE(why);
  CHECK_THAT(to_string(*why), Contains("for other work"));
}

TEST_CASE("a cycle of awaits is a deadlock, across nodes and a delegation") {
  auto size = GENERATE(1U, 3U);
  auto has_timeout = GENERATE(false, true);
  CAPTURE(size, has_timeout);
  full_mesh all{size};
  late_handle to_a;
  late_handle to_clerk;
  late_handle to_b;
  late_handle to_c;
  auto a = all.spawn_at(0, "a", await_from(to_clerk, caf::infinite));
  auto clerk = all.spawn_at(1, "clerk", [to_b](self_ptr self) {
    self->make_response_promise().delegate(*to_b, int32_t{1});
  });
  auto b = all.spawn_at(2, "b",
                        has_timeout ? await_from(to_c, 1h)
                                    : await_from(to_c, caf::infinite));
  auto c = all.spawn_at(1, "c", await_from(to_a, caf::infinite));
  std::array handles{all.reach(1, 0, a), all.reach(0, 1, clerk),
                     all.reach(1, 2, b), all.reach(2, 1, c)};
  to_a = handles[0];
  to_clerk = handles[1];
  to_b = handles[2];
  to_c = handles[3];
  auto end = all.start(a);
  auto why = all.explain_when(has_deadlock);
  REQUIRE(why.deadlocks.size() == 1);
  CHECK(why.deadlocks[0].cycle == lines{"a", "b", "c"});
  CHECK_THAT(to_string(why),
             Contains(R"(deadlock: "a" -> "b" -> "c" -> "a"; )")
               && Contains(has_timeout ? "a timeout will break it in "
                                       : "no timeout will break it"));
  CHECK(node::value_of(causal::explain(all.at(2).sys)).deadlocks.size() == 1);
  break_await(a);
  all.report_of(end);
}

TEST_CASE("a response that is still in flight makes no deadlock") {
  full_mesh all{2};
  late_handle to_a;
  late_handle to_b;
  auto a = all.spawn_at(0, "a", await_from(to_b, patience));
  auto b = all.spawn_at(1, "b", [to_a](self_ptr self) {
    self->make_response_promise().deliver(int32_t{1});
    self->mail(int32_t{1}).request(*to_a, patience).await([] {});
  });
  // What b sends is held up, and its findings take the way over a third node.
  node third;
  wiretap link{all.home().publish(a)};
  auto far_a = all.at(1).connect(link.port());
  auto far_b = all.reach(0, 1, b);
  to_a = far_a;
  to_b = far_b;
  auto idle = third.keep("idle", 0);
  for (auto& x : all.nodes)
    x.ask<causal::stamp>(x.import(third, idle), caf::get_atom_v);
  gate slow;
  link.watch([slow, first = true](wiretap::frame& x) mutable {
    if (x.is_for_actor() && x.trailer_size() > 0 && std::exchange(first, false))
      slow.pass();
  });
  auto end = all.start(a);
  slow.await_arrival();
  auto why = all.explain_when([](auto& x) { return x.waits.size() == 2; });
  slow.open();
  CHECK(why.deadlocks.empty());
  for (const auto& wait : why.waits)
    CHECK(wait.responder.empty());
  all.report_of(end);
}

TEST_CASE("an actor that awaits itself is a deadlock") {
  full_mesh all{1};
  late_handle itself;
  auto a = all.spawn_at(0, "a", await_from(itself, 1h));
  itself = a;
  auto end = all.start(a);
  CHECK(all.explain_when(has_deadlock).deadlocks.at(0).cycle == lines{"a"});
  break_await(a);
  all.report_of(end);
  CHECK(node::value_of(causal::explain(all.home().sys)).empty());
}

TEST_CASE("names stay text in a drawing, and a deadlock is red") {
  explanation x;
  std::string odd = "\"]; a -> b [\\N &lt;\n";
  x.deadlocks = {{{odd, "b"}}};
  x.waits = {{odd, "b", true}, {"b", odd, true, 2s}, {"c", "b", false}};
  x.work_tokens = 2;
  CHECK(to_dot(x) == R"(digraph explanation {
  label="held by 2 work tokens";
  node [shape=box];
  a0 [label="\"]; a -> b [\\N &amp;lt; "];
  a1 [label="b"];
  a2 [label="c"];
  a0 -> a1 [label="awaits", color=red];
  a1 -> a0 [label="awaits\nfor 2.0s", color=red];
  a2 -> a1 [label="expects", style=dashed];
}
)");
}
