// Each of these tests runs with and without the mixin.

#include "support/harness.hpp"

using namespace test;

#define PARITY_TEST(name)                                                      \
  TEMPLATE_TEST_CASE(name, "", caf::event_based_actor,                         \
                     causal::event_based_actor)

namespace {

template <class Self>
caf::behavior doubler(Self*) {
  return {[](int32_t x) { return 2 * x; }};
}

} // namespace

PARITY_TEST("skipped messages come back in order") {
  harness h;
  channel<int32_t> seen;
  auto receiver = h.spawn([=](TestType* self) -> caf::behavior {
    self->set_default_handler(caf::skip);
    return {
      [=](caf::open_atom) { self->become([=](int32_t x) { seen.put(x); }); }};
  });
  h.spawn([=](TestType* self) {
    for (int32_t i = 0; i < 3; ++i)
      mail(self, i).send(receiver);
    mail(self, caf::open_atom_v).send(receiver);
    mail(self, int32_t{3}).send(receiver);
  });
  for (int32_t i = 0; i < 4; ++i)
    CHECK(seen.take() == i);
}

PARITY_TEST("urgent messages overtake") {
  harness h;
  channel<int32_t> seen;
  h.spawn([=](TestType* self) -> caf::behavior {
    mail(self, int32_t{1}).send(caf::actor{self});
    mail(self, int32_t{2}).urgent().send(caf::actor{self});
    return {[=](int32_t x) { seen.put(x); }};
  });
  CHECK(seen.take() == 2);
  CHECK(seen.take() == 1);
}

PARITY_TEST("an await holds back other messages") {
  harness h;
  channel<int32_t> seen;
  auto server = h.spawn(doubler<TestType>);
  h.spawn([=](TestType* self) -> caf::behavior {
    mail(self, int32_t{1}).send(caf::actor{self});
    mail(self, int32_t{21}).request(server, patience).await([=](int32_t x) {
      seen.put(x);
    });
    return {[=](int32_t x) { seen.put(x); }};
  });
  CHECK(seen.take() == 42);
  CHECK(seen.take() == 1);
}

PARITY_TEST("an idle timeout fires again after a message") {
  harness h;
  channel<bool> had_message;
  auto actor = h.spawn([=](TestType* self) -> caf::behavior {
    auto flag = std::make_shared<bool>(false);
    return {
      [=](int32_t) { *flag = true; },
      caf::after(1ms) >>
        [=] {
          had_message.put(*flag);
          if (*flag)
            self->quit();
        },
    };
  });
  CHECK_FALSE(had_message.take());
  h.tell(actor, int32_t{1});
  CHECK_FALSE(h.exit_reason_of(actor));
}

PARITY_TEST("requests fail with the usual errors") {
  harness h;
  channel<caf::error> errors;
  auto failure_of = [&](const caf::actor& server, caf::timespan timeout) {
    h.spawn([=](TestType* self) {
      mail(self, int32_t{1})
        .request(server, timeout)
        .then([](int32_t) {}, [=](caf::error& x) { errors.put(x); });
    });
    return errors.take();
  };
  auto serving = [&](auto handler) {
    return h.spawn([=](TestType* self) -> caf::behavior {
      self->set_default_handler(caf::drop);
      self->set_exception_handler([](std::exception_ptr&) -> caf::error {
        return caf::sec::runtime_error;
      });
      return {handler};
    });
  };
  auto refusing = serving(
    [](int32_t) -> caf::result<int32_t> { return caf::sec::invalid_argument; });
  CHECK(failure_of(refusing, patience) == caf::sec::invalid_argument);
  CHECK(failure_of(serving([](double) {}), patience)
        == caf::sec::unexpected_message);
  auto silent = h.spawn([](TestType* self) -> caf::behavior {
    self->set_default_handler(caf::skip);
    return {[](double) {}};
  });
  CHECK(failure_of(silent, 1ms) == caf::sec::request_timeout);
  auto throwing = serving([](int32_t) { throw std::runtime_error{"boom"}; });
  CHECK(failure_of(throwing, patience) == caf::sec::runtime_error);
  CHECK(h.exit_reason_of(throwing) == caf::sec::runtime_error);
  CHECK(failure_of(throwing, patience) == port::bounce_error());
}

PARITY_TEST("an actor that ends bounces its queued and skipped requests") {
  harness h;
  gate hold;
  auto server = h.spawn([=](TestType* self) -> caf::behavior {
    self->set_default_handler(caf::skip);
    return {[=](caf::close_atom) {
      hold.pass();
      self->quit();
    }};
  });
  auto skipped = h.ask_later(server, caf::make_message(int32_t{1}));
  h.tell(server, caf::close_atom_v);
  hold.await_arrival();
  auto queued = h.ask_later(server, caf::make_message(int32_t{2}));
  hold.open();
  for (const auto& response : {skipped, queued})
    CHECK(h.unpack<int32_t>(response.take()).error() == port::bounce_error());
}

PARITY_TEST("requests that race with the receiver's end are all answered") {
  harness h;
  for (int round = 0; round < 200; ++round) {
    channel<bool> answered;
    auto server = h.spawn([](TestType* self) -> caf::behavior {
      return {[=](int32_t) { self->quit(); }};
    });
    for (int client = 0; client < 3; ++client)
      h.spawn([=](TestType* self) {
        for (int32_t i = 0; i < 10; ++i)
          mail(self, i)
            .request(server, caf::infinite)
            .then([=] { answered.put(true); },
                  [=](caf::error&) { answered.put(false); });
      });
    int handled = 0;
    for (int i = 0; i < 30; ++i)
      handled += answered.take() ? 1 : 0;
    REQUIRE(handled == 1);
  }
}

PARITY_TEST("current_sender names the origin of each kind of message") {
  harness h;
  channel<caf::actor_addr> senders;
  auto last = h.spawn([=](TestType* self) -> caf::behavior {
    return {[=](int32_t) {
      senders.put(caf::actor_cast<caf::actor_addr>(self->current_sender()));
    }};
  });
  auto middle = h.spawn([=](TestType* self) -> caf::behavior {
    return {[=](int32_t x) { return mail(self, x).delegate(last); }};
  });
  auto sender_of = [&](auto send) {
    auto origin = h.spawn([=](TestType* self) -> caf::behavior {
      send(self, int32_t{1});
      return {[] {}};
    });
    auto seen = senders.take();
    return !seen ? "nobody" : seen == origin.address() ? "origin" : "other";
  };
  using name = std::string;
  CHECK(sender_of([=](auto* self, auto x) { mail(self, x).send(last); })
        == name{"origin"});
  CHECK(sender_of([=](auto* self, auto x) { mail(self, x).send(middle); })
        == name{"origin"});
  CHECK(sender_of([=](auto* self, auto x) { self->delayed_send(last, 1ms, x); })
        == name{"origin"});
  CHECK(sender_of([=](auto*, auto x) { caf::anon_send(last, x); })
        == name{"nobody"});
  CHECK(sender_of([=](auto*, auto x) { port::anon_send_later(last, 1ms, x); })
        == name{"nobody"});
}

PARITY_TEST("a delayed request to an actor that has ended is bounced") {
  harness h;
  channel<caf::error> errors;
  auto server = h.spawn(doubler<TestType>);
  h.kill(server);
  h.spawn([=](TestType* self) {
    mail(self, int32_t{1})
      .delay(1ms)
      .request(server, patience)
      .then([](int32_t) {}, [=](caf::error& x) { errors.put(x); });
  });
  CHECK(errors.take() == port::bounce_error());
}

PARITY_TEST("links and monitors pass on the exit reason") {
  harness h;
  channel<caf::error> reasons;
  auto victim = h.spawn(doubler<TestType>);
  auto linked = h.spawn([=](TestType* self) {
    self->link_to(victim);
    return doubler(self);
  });
  auto watcher = h.spawn([=](TestType* self) {
    port::on_down(self, victim, [=](auto&, auto& why) { reasons.put(why); });
    return doubler(self);
  });
  caf::anon_send_exit(victim, caf::exit_reason::user_shutdown);
  CHECK(reasons.take() == caf::exit_reason::user_shutdown);
  CHECK(h.exit_reason_of(linked) == caf::exit_reason::user_shutdown);
}

PARITY_TEST("an actor ends with its last handle") {
  harness h;
  channel<caf::error> reasons;
  h.sys.spawn(doubler<TestType>)->attach_functor([=](const caf::error& why) {
    reasons.put(why);
  });
  CHECK(reasons.take() == caf::exit_reason::unreachable);
}

PARITY_TEST("a system shuts down under a pending timer") {
  auto receiver_ended = std::make_shared<bool>(false);
  {
    harness h;
    auto receiver = h.spawn(doubler<TestType>);
    h.await_exit(h.spawn([=](TestType* self) {
      mail(self, int32_t{1}).delay(1h).send(receiver);
    }));
    receiver->attach_functor([=] { *receiver_ended = true; });
  }
  CHECK(*receiver_ended);
}
