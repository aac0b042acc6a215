// What is in a snapshot, and what is not.

#include "support/fixture_file.hpp"
#include "support/state_holder.hpp"

using namespace test;

namespace {

struct sender_state {
  int32_t unused = 0;
};

using sender_ptr = causal::stateful_actor<sender_state>*;

/// Runs `f` in an actor that is enrolled as "sender".
template <class F>
caf::actor as_sender(harness& h, F f) {
  return h.spawn([f](sender_ptr self) -> caf::behavior {
    self->enroll("sender", port::state_of(self).unused);
    f(self);
    return {[](int32_t) {}};
  });
}

struct address_book {
  std::map<std::string, caf::actor> friends;
  caf::message note;
  caf::node_id home;
};

template <class Inspector>
causal::detail::inspect_result<Inspector> inspect(Inspector& f,
                                                  address_book& x) {
  using causal::detail::field;
  return inspect_fields(f, x, field{"friends", x.friends},
                        field{"note", x.note}, field{"home", x.home});
}

} // namespace

TEST_CASE("a snapshot has each actor that was spawned before the request") {
  snapshot_harness h;
  auto eager = h.keep("eager", int32_t{1});
  auto lazy = h.keep<caf::lazy_init>("lazy", int32_t{2});
  auto detached = h.keep<caf::detached>("detached", std::string{"three"});
  auto ended = h.keep("ended", int32_t{4});
  h.kill(ended);
  auto snap = h.take();
  CHECK(snap.names() == lines{"detached", "eager", "lazy"});
  CHECK(h.value_of(snap.state<int32_t>("lazy")) == 2);
  CHECK(h.value_of(snap.state<std::string>("detached")) == "three");
  CHECK(h.value_of(snap.stamp("eager")).actor().serial() == eager.id());
  CHECK(h.take().number() == snap.number() + 1);
}

TEST_CASE("a snapshot adds no event") {
  snapshot_harness h;
  auto first = h.keep("first", int32_t{1});
  auto second = h.keep("second", int32_t{2});
  auto before = h.value_of(h.take().stamp("first"));
  CHECK(h.value_of(h.take().stamp("first")) == before);
  auto after = h.ask<causal::stamp>(first, caf::get_atom_v);
  CHECK(after.lamport() == before.lamport() + 1);
  CHECK(after.vector().entries().size() == 1);
}

TEST_CASE("skipped messages and one-hour timers are in each snapshot") {
  snapshot_harness h;
  auto receiver = h.keep("receiver", int32_t{0});
  auto sender = as_sender(h, [=](sender_ptr self) {
    self->mail(int32_t{1}).send(receiver);
    self->mail(int32_t{2}).urgent().send(receiver);
    self->mail(int32_t{3}).delay(1h).send(receiver);
    port::anon_send_later(receiver, 1h, int32_t{4});
  });
  lines expected{"sender>receiver:1", "sender>receiver:2", "sender>receiver:3",
                 "sender>receiver:4"};
  CHECK(in_flight(h.take()) == expected);
  CHECK(in_flight(h.take()) == expected);
  SECTION("also when the sender has ended") {
    h.kill(sender);
    CHECK(in_flight(h.take()) == expected);
  }
  SECTION("but not when the receiver has ended") {
    h.kill(receiver);
    h.run(
      [=](self_ptr self) { self->mail(int32_t{5}).delay(1h).send(receiver); });
    CHECK(h.take().in_flight().empty());
  }
}

TEST_CASE("a snapshot does not wait for a backlog to be handled") {
  snapshot_harness h;
  gate hold;
  auto receiver = h.spawn(
    [=](self_ptr) -> caf::behavior { return {[=](int32_t) { hold.pass(); }}; });
  auto sender = as_sender(h, [=](sender_ptr self) {
    for (int32_t i = 0; i < 1000; ++i)
      self->mail(i).send(receiver);
    self->quit();
  });
  h.await_exit(sender);
  auto response
    = h.ask_later(h.snapshots, caf::make_message(causal::take_atom_v));
  size_t handled = 0;
  for (hold.await_arrival(); response.empty() && handled < 999; ++handled) {
    hold.open();
    hold.await_arrival();
    std::this_thread::sleep_for(1ms);
  }
  auto snap = h.value_of(h.unpack<causal::snapshot>(response.take()));
  for (auto left = 1000 - handled; left > 0; --left)
    hold.open();
  CHECK(handled < 999);
  REQUIRE(snap.in_flight().size() >= 999 - handled);
  CHECK(snap.in_flight().back().to == '#' + std::to_string(receiver.id()));
  CHECK(snap.in_flight().back().content.get_as<int32_t>(0) == 999);
}

TEST_CASE("a snapshot holds while an actor sits in an await") {
  snapshot_harness h;
  auto silent = h.keep("silent", int32_t{0});
  as_sender(h, [=](sender_ptr self) {
    self->mail(int32_t{1}).request(silent, 1h).await([] {}, [](caf::error&) {});
    self->mail(int32_t{2}).send(caf::actor{self});
  });
  CHECK(in_flight(h.take()) == lines{"sender>silent:1", "sender>sender:2"});
  h.kill(silent);
}

TEST_CASE("inputs and outputs are not in a snapshot") {
  snapshot_harness h;
  auto receiver = h.keep("receiver", int32_t{0});
  auto plain = h.spawn([](caf::event_based_actor* self) -> caf::behavior {
    self->set_default_handler(caf::skip);
    return {[](double) {}};
  });
  h.tell(receiver, int32_t{1});
  auto sender = as_sender(h, [=](sender_ptr self) {
    self->mail(int32_t{2}).send(plain);
    self->mail(int32_t{3}).delay(1h).send(plain);
  });
  CHECK(h.take().in_flight().empty());
}

TEST_CASE(
  "a handle in a snapshot reaches its actor but does not keep it alive") {
  snapshot_harness h;
  channel<caf::error> reasons;
  auto ally = h.sys.spawn<state_holder<int32_t>>("ally", 0);
  ally->attach_functor([=](const caf::error& why) { reasons.put(why); });
  auto owner = h.keep("book", address_book{{{"ally", ally}, {"none", nullptr}},
                                           caf::make_message(int32_t{7}),
                                           h.sys.node()});
  auto snap = h.take();
  auto read = [&] { return h.value_of(snap.state<address_book>("book")); };
  CHECK((read().friends.at("ally") == ally));
  CHECK(read().note.get_as<int32_t>(0) == 7);
  h.kill(std::exchange(owner, nullptr));
  ally = nullptr;
  CHECK(reasons.take() == caf::exit_reason::unreachable);
}

TEST_CASE("a snapshot can be serialized and each format still opens") {
  snapshot_harness h;
  auto receiver = h.keep("receiver", int32_t{42});
  auto sender = as_sender(
    h, [=](sender_ptr self) { self->mail(int32_t{7}).send(receiver); });
  auto fresh = port::serialize(h.sys, h.take());
  auto with_key = read_hex(port::stored_snapshot_fixture);
  for (const auto& bytes :
       {fresh, read_hex(port::snapshot_fixture), with_key}) {
    causal::snapshot snap;
    REQUIRE_FALSE(port::deserialize(h.sys, bytes, snap));
    CHECK(h.value_of(snap.state<int32_t>("receiver")) == 42);
    CHECK(h.value_of(snap.stamp("sender")) == snap.in_flight().at(0).sent);
    CHECK(in_flight(snap) == lines{"sender>receiver:7"});
    CHECK(snap.key()
          == (bytes == with_key ? std::optional{causal::snapshot_key{258}}
                                : std::nullopt));
    CHECK(port::serialize(h.sys, snap) == bytes);
  }
  fresh[0] = 3;
  causal::snapshot snap;
  CHECK_THAT(to_string(port::deserialize(h.sys, fresh, snap)),
             Catch::Contains("format version 3"));
}
