// What counts as an event, and whose it is.

#include "support/harness.hpp"

using namespace test;
using causal::order;
using causal::stamp;

namespace {

using maybe_stamp = std::optional<stamp>;

/// Reports the stamp that came with each number.
caf::behavior witness(self_ptr self, const channel<maybe_stamp>& seen) {
  return {[=](int32_t) { seen.put(self->message_stamp()); }};
}

using clock_reader = caf::typed_actor<port::signature<stamp, caf::get_atom>>;

template <class Self>
auto read_clock(Self* self) {
  return [self](caf::get_atom) -> caf::result<stamp> { return self->stamp(); };
}

struct counter_state {
  int32_t count = 0;
};

class class_based final : public causal::event_based_actor {
public:
  using event_based_actor::event_based_actor;

  caf::behavior make_behavior() override { return {read_clock(this)}; }
};

class typed_class_based final : public causal::base<clock_reader> {
public:
  using typed_event_based_actor::typed_event_based_actor;

  behavior_type make_behavior() override { return {read_clock(this)}; }
};

template <class Base>
class sends_from_constructor final : public Base {
public:
  sends_from_constructor(caf::actor_config& cfg, const caf::actor& to)
    : Base(cfg) {
    mail(this, int32_t{1}).send(to);
  }
};

} // namespace

TEST_CASE("each kind of actor takes the mixin") {
  harness h;
  auto untyped
    = [&h](auto handle) { return caf::actor_cast<caf::actor>(h.own(handle)); };
  using typed_behavior = clock_reader::behavior_type;
  auto function
    = [](self_ptr self) -> caf::behavior { return read_clock(self); };
  std::vector<caf::actor> kinds{
    untyped(h.sys.spawn(function)),
    untyped(h.sys.spawn<caf::detached>(function)),
    untyped(h.sys.spawn<caf::lazy_init>(function)),
    untyped(h.sys.spawn<class_based>()),
    untyped(h.sys.spawn<typed_class_based>()),
    untyped(h.sys.spawn(
      [](causal::stateful_actor<counter_state>* self) -> caf::behavior {
        ++port::state_of(self).count;
        return read_clock(self);
      })),
    untyped(
      h.sys.spawn([](causal::clocked<caf::stateful_actor<counter_state>>* self)
                    -> caf::behavior { return read_clock(self); })),
    untyped(h.sys.spawn([](causal::pointer<clock_reader> self)
                          -> typed_behavior { return {read_clock(self)}; })),
    untyped(
      h.sys.spawn([](causal::stateful_pointer<clock_reader, counter_state> self)
                    -> typed_behavior { return {read_clock(self)}; })),
  };
  for (const auto& kind : kinds) {
    channel<stamp> chain;
    h.run([=](self_ptr self) {
      chain.put(self->stamp());
      self->mail(caf::get_atom_v).request(kind, patience).then([=](stamp& x) {
        chain.put(x);
        chain.put(self->stamp());
      });
    });
    auto asked = chain.take();
    auto served = chain.take();
    CHECK(served.actor().serial() == kind.id());
    CHECK(compare(asked, served) == order::before);
    CHECK(compare(served, chain.take()) == order::before);
  }
}

TEST_CASE("a skipped message is received when its handler runs") {
  harness h;
  channel<stamp> events;
  auto receiver = h.spawn([=](self_ptr self) -> caf::behavior {
    self->set_default_handler(caf::skip);
    return {[=](caf::open_atom) {
      events.put(self->stamp());
      self->become([=](int32_t) { events.put(self->stamp()); });
    }};
  });
  h.run([=](self_ptr self) {
    self->mail(int32_t{1}).send(receiver);
    events.put(self->stamp());
  });
  auto sent = events.take();
  h.tell(receiver, caf::open_atom_v);
  auto opened = events.take();
  CHECK(opened.lamport() == 2);
  CHECK(compare(sent, opened) == order::concurrent);
  CHECK(compare(sent, events.take()) == order::before);
}

TEST_CASE("a delayed message is sent when the call is made") {
  harness h;
  channel<maybe_stamp> seen;
  channel<stamp> after_call;
  auto receiver = h.spawn(witness, seen);
  h.run([=](self_ptr self) {
    self->mail(int32_t{1}).delay(5ms).send(receiver);
    after_call.put(self->stamp());
    self->event("later");
  });
  CHECK(seen.take() == after_call.take());
}

TEST_CASE("causality is not followed through a plain actor") {
  harness h;
  channel<maybe_stamp> seen;
  channel<stamp> after_call;
  auto receiver = h.spawn(witness, seen);
  auto plain = h.spawn([=](caf::event_based_actor* self) -> caf::behavior {
    return {[=](int32_t x) { return mail(self, x).delegate(receiver); }};
  });
  h.run([=](self_ptr self) {
    self->mail(int32_t{1}).send(plain);
    self->mail(int32_t{2}).delay(1ms).send(plain);
    after_call.put(self->stamp());
  });
  CHECK_FALSE(seen.take());
  CHECK_FALSE(seen.take());
  CHECK(after_call.take().lamport() == 1);
}

TEST_CASE("what a child's constructor sends is not the parent's") {
  harness h;
  channel<maybe_stamp> seen;
  channel<caf::actor_id> child;
  auto receiver = h.spawn(witness, seen);
  h.run([=](self_ptr self) {
    self->spawn<sends_from_constructor<caf::event_based_actor>>(receiver);
    child.put(
      self->spawn<sends_from_constructor<causal::event_based_actor>>(receiver)
        .id());
  });
  CHECK_FALSE(seen.take());
  CHECK(seen.take().value().actor().serial() == child.take());
}

TEST_CASE("a bounce is not a send of the requester") {
  harness h;
  channel<maybe_stamp> seen;
  auto dead = h.spawn(witness, seen);
  h.kill(dead);
  h.run([=](self_ptr self) {
    self->mail(int32_t{1})
      .request(dead, patience)
      .then([] {}, [=](caf::error&) { seen.put(self->message_stamp()); });
  });
  CHECK_FALSE(seen.take());
}

TEST_CASE("an actor that another lets go of sends its own down message") {
  harness h;
  channel<maybe_stamp> seen;
  auto causal_victim = GENERATE(true, false);
  // A lazy actor has no other owner, such as the scheduler.
  auto victim = std::make_shared<caf::actor>(
    causal_victim ? h.sys.spawn<caf::lazy_init>(witness, seen)
                  : h.sys.spawn<caf::lazy_init>([] {}));
  auto victim_id = victim->id();
  gate watching;
  auto watcher = h.run([=](self_ptr self) {
    port::on_down(self, *victim,
                  [=](auto&, auto&) { seen.put(self->message_stamp()); });
    watching.open();
  });
  watching.pass();
  h.run([=](self_ptr) { *victim = nullptr; });
  auto sent = seen.take();
  CHECK(sent.has_value() == causal_victim);
  if (sent)
    CHECK(sent->actor().serial() == victim_id);
}

TEST_CASE("a constructor that throws leaves the parent in order") {
  struct broken final : causal::event_based_actor {
    explicit broken(caf::actor_config& cfg) : event_based_actor(cfg) {
      throw std::runtime_error{"no"};
    }
  };
  harness h;
  channel<maybe_stamp> seen;
  auto receiver = h.spawn(witness, seen);
  auto parent = h.run([=](self_ptr self) {
    try {
      self->spawn<broken>();
    } catch (const std::runtime_error&) {
      self->mail(int32_t{1}).send(receiver);
    }
  });
  CHECK(seen.take().value().actor().serial() == parent.id());
  auto snapshots = causal::spawn_snapshot_actor(h.sys);
  CHECK(
    h.ask<causal::snapshot>(snapshots, causal::take_atom_v).names().empty());
}

TEST_CASE("stamps outlive their system and identities are not reused") {
  auto first_stamp = [] {
    harness h;
    auto result
      = h.ask<stamp>(h.own(h.sys.spawn<class_based>()), caf::get_atom_v);
    caf::message copy;
    auto bytes = port::serialize(h.sys, caf::make_message(result));
    REQUIRE_FALSE(port::deserialize(h.sys, bytes, copy));
    CHECK(copy.get_as<stamp>(0).vector() == result.vector());
    return result;
  };
  auto earlier = first_stamp();
  auto later = first_stamp();
  CHECK(earlier.actor() != later.actor());
  CHECK(compare(earlier, later) == order::concurrent);
}

TEST_CASE(
  "a delegation is stamped while its origin is still being constructed") {
  struct slow_starter final : caf::event_based_actor {
    slow_starter(caf::actor_config& cfg, const caf::actor& to, const gate& hold)
      : event_based_actor(cfg) {
      test::mail(this, int32_t{1}).send(to);
      hold.pass();
    }
  };
  harness h;
  gate hold;
  channel<maybe_stamp> seen;
  auto last = h.spawn(witness, seen);
  auto middle = h.spawn([=](self_ptr self) -> caf::behavior {
    return {[=](int32_t x) {
      auto result = self->mail(x).delegate(last);
      hold.open();
      return result;
    }};
  });
  h.sys.spawn<slow_starter>(middle, hold);
  CHECK(seen.take().value().actor().serial() == middle.id());
}

TEST_CASE("a scoped actor in a handler does not hide the handler's sends") {
  harness h;
  channel<maybe_stamp> seen;
  auto receiver = h.spawn(witness, seen);
  h.run([=](self_ptr self) {
    caf::scoped_actor helper{self->system()};
    caf::anon_send(receiver, int32_t{1});
  });
  CHECK(seen.take());
}

TEST_CASE("early and late watchers see the same exit") {
  harness h;
  channel<maybe_stamp> seen;
  channel<maybe_stamp> farewell;
  auto receiver = h.spawn(witness, farewell);
  auto victim = h.spawn([=](self_ptr self) -> caf::behavior {
    self->set_exception_handler([](std::exception_ptr&) -> caf::error {
      return caf::sec::runtime_error;
    });
    // Sends when CAF destroys the behavior, which is the last thing it does.
    std::shared_ptr<void> guard{
      nullptr, [=](void*) { self->mail(int32_t{1}).send(receiver); }};
    return {[guard](int32_t) { throw std::runtime_error{"boom"}; }};
  });
  auto watch = [&] {
    gate watching;
    auto watcher = h.run([=](self_ptr self) {
      port::on_down(self, victim,
                    [=](auto&, auto&) { seen.put(self->message_stamp()); });
      watching.open();
    });
    watching.pass();
    return watcher;
  };
  auto early = watch();
  h.tell(victim, int32_t{1});
  auto exit = seen.take().value();
  auto late = watch();
  CHECK(seen.take() == exit);
  CHECK(compare(farewell.take().value(), exit) == order::before);
}

TEST_CASE("what a base class sends to itself in its constructor arrives") {
  struct plain : caf::event_based_actor {
    plain(caf::actor_config& cfg, const channel<int32_t>& seen)
      : event_based_actor(cfg) {
      for (int32_t i = 0; i < 3; ++i)
        test::mail(this, i).send(caf::actor{this});
      become([seen](int32_t x) { seen.put(x); });
    }
  };
  harness h;
  channel<int32_t> seen;
  h.own(h.sys.spawn<causal::clocked<plain>, caf::lazy_init>(seen));
  for (int32_t i = 0; i < 3; ++i)
    CHECK(seen.take() == i);
}
