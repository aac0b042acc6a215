// Each fault gives an error that names it, and the application runs on.

#include "support/state_holder.hpp"

using namespace test;
using causal::errc;

namespace {

struct slow_state {
  int32_t value = 0;
};

caf::behavior slow(causal::stateful_actor<slow_state>* self, const gate& hold) {
  self->enroll("slow", port::state_of(self).value);
  return {[=](int32_t x) {
    hold.pass();
    port::state_of(self).value = x;
  }};
}

} // namespace

TEST_CASE("a duplicate name fails snapshots for as long as both actors live") {
  snapshot_harness h;
  auto first = h.keep("twin", int32_t{1});
  auto second = h.keep("twin", int32_t{2});
  check_error(h.failure(), errc::duplicate, {"\"twin\""});
  h.kill(first);
  CHECK(h.value_of(h.take().state<int32_t>("twin")) == 2);
}

TEST_CASE("a state that cannot be serialized is named") {
  snapshot_harness h;
  caf::actor culprit;
  SECTION("an unsafe type") {
    culprit = h.keep("line", socket_handle{});
    check_error(h.failure(), errc::unserializable,
                {"\"line\"", "socket_handle"});
  }
  SECTION("an unsafe type in a message") {
    culprit = h.keep("line", caf::make_message(socket_handle{}));
    check_error(h.failure(), errc::unserializable,
                {"\"line\"", "socket_handle"});
  }
  SECTION("an inspect function that throws") {
    culprit = h.keep("arsenal", throwing_value{});
    check_error(h.failure(), errc::unserializable,
                {"arsenal", "throwing_value", "boom"});
  }
  CHECK(h.ask<causal::stamp>(culprit, caf::get_atom_v).lamport() == 2);
  h.kill(culprit);
  CHECK(h.take().names().empty());
}

TEST_CASE("a local variable that is enrolled is named, and never read") {
  snapshot_harness h;
  auto culprit = h.run([](self_ptr self) {
    std::string fleeting(100, 'x');
    self->enroll("fleeting", fleeting);
  });
  check_error(h.failure(), errc::invalid_argument,
              {"\"fleeting\"", "local variable"});
  h.kill(culprit);
  CHECK(h.take().names().empty());
}

TEST_CASE("a message that cannot be serialized is named") {
  snapshot_harness h;
  auto receiver = h.keep("receiver", int32_t{0});
  h.run([=](self_ptr self) {
    self->mail(receiver, socket_handle{}).send(receiver);
  });
  check_error(h.failure(), errc::unserializable,
              {"\"receiver\"", "socket_handle"});
}

TEST_CASE("a message that throws when it is saved fails only the snapshot") {
  snapshot_harness h;
  auto receiver = h.keep("receiver", int32_t{0});
  h.await_exit(h.spawn(
    [=](self_ptr self) { self->mail(throwing_value{}).send(receiver); }));
  throwing_value::armed = true;
  check_error(h.failure(), errc::unserializable, {"\"receiver\"", "boom"});
  throwing_value::armed = false;
  h.ask<causal::stamp>(receiver, caf::get_atom_v);
  h.kill(receiver);
  CHECK(h.take().in_flight().empty());
}

TEST_CASE("a stuck handler is named and the next snapshot works") {
  auto by_option = GENERATE(true, false);
  snapshot_harness h{[=](auto& cfg) {
    causal::init(cfg);
    if (by_option)
      cfg.set("causal.snapshot.timeout", caf::timespan{20ms});
  }};
  causal::snapshot_options options;
  if (!by_option)
    options.timeout = 20ms;
  gate hold;
  auto stuck = h.spawn(slow, hold);
  h.tell(stuck, int32_t{5});
  hold.await_arrival();
  check_error(h.error_from(causal::spawn_snapshot_actor(h.sys, options),
                           causal::take_atom_v),
              errc::timeout, {"20ms", "\"slow\" has been in one handler"});
  hold.open();
  h.snapshots = causal::spawn_snapshot_actor(h.sys, {patience});
  CHECK(h.value_of(h.take().state<int32_t>("slow")) == 5);
}

TEST_CASE("a snapshot actor that is killed midway says so and closes its cut") {
  snapshot_harness h;
  gate hold;
  auto stuck = h.spawn(slow, hold);
  h.tell(stuck, int32_t{5});
  hold.await_arrival();
  auto doomed = causal::spawn_snapshot_actor(h.sys);
  auto request = caf::make_message(causal::take_atom_v);
  auto lost = h.ask_later(doomed, request);
  auto next = h.ask_later(h.snapshots, request);
  h.kill(doomed);
  check_error(h.unpack<causal::snapshot>(lost.take()).error(), errc::stopped,
              {});
  hold.open();
  CHECK(h.value_of(h.unpack<causal::snapshot>(next.take())).names().size()
        == 1);
}

TEST_CASE("too many waiting requests are refused") {
  snapshot_harness h;
  gate hold;
  auto stuck = h.spawn(slow, hold);
  h.tell(stuck, int32_t{5});
  hold.await_arrival();
  for (int i = 0; i < 1025; ++i)
    h.tell(h.snapshots, causal::take_atom_v);
  check_error(h.failure(), errc::limit_reached, {"1024"});
  hold.open();
}

TEST_CASE("a wrong name or type or timeout is an error") {
  snapshot_harness h;
  auto actor = h.keep("number", int32_t{1});
  auto snap = h.take();
  check_error(snap.state<int32_t>("nobody").error(), errc::unknown_name,
              {"nobody"});
  check_error(snap.stamp("nobody").error(), errc::unknown_name, {"nobody"});
  check_error(snap.state<float>("number").error(), errc::type_mismatch,
              {"\"number\"", "int", "float"});
  h.snapshots = causal::spawn_snapshot_actor(h.sys, {0s});
  check_error(h.failure(), errc::invalid_argument, {"timeout"});
}

TEST_CASE("no service keeps a system alive") {
  int ended = 0;
  {
    harness h;
    for (const auto& service : {causal::spawn_snapshot_actor(h.sys),
                                causal::spawn_termination_actor(h.sys),
                                causal::spawn_election_actor(h.sys, {})}) {
      h.sys.registry().put(service.id(), service);
      service->attach_functor([&ended] { ++ended; });
    }
  }
  CHECK(ended == 3);
}
