// The mixin and the services under CAF 1.x's deterministic test fixture.

#include "support/keeper.hpp"

#include <caf/test/fixture/deterministic.hpp>
#include <caf/test/reporter.hpp>

using namespace test;

namespace {

struct quiet_reporter {
  quiet_reporter() {
    instance->verbosity(0);
    caf::test::reporter::instance(instance.get());
    caf::core::init_global_meta_objects();
  }

  ~quiet_reporter() { caf::test::reporter::instance(nullptr); }

  std::unique_ptr<caf::test::reporter> instance
    = caf::test::reporter::make_default();
};

struct stepped_system : quiet_reporter, caf::test::fixture::deterministic {
  stepped_system() { causal::init(cfg); }

  /// Sends a request whose response goes to `result`.
  template <class T, class... Ts>
  void ask(std::optional<T>& result, const caf::actor& to, Ts... xs) {
    sys.spawn([&result, to, xs...](caf::event_based_actor* self) {
      self->mail(xs...).request(to, caf::infinite).then([&](T& x) { result = x; });
    });
  }
};

} // namespace

TEMPLATE_TEST_CASE("the fixture sees one plain message at a time", "",
                   caf::event_based_actor, causal::event_based_actor) {
  stepped_system fix;
  auto receiver = fix.sys.spawn([](TestType*) -> caf::behavior {
    return {[](int32_t) {}};
  });
  auto sender = fix.sys.spawn([=](TestType* self) {
    self->mail(int32_t{1}).send(receiver);
    self->mail(int32_t{2}).delay(1h).send(receiver);
    self->mail(int32_t{3}).delay(2h).send(receiver);
  });
  for (int32_t expected : {1, 2}) {
    CHECK(fix.mail_count() == 1);
    CHECK(fix.template allow<int32_t>().with(expected).from(sender).to(receiver));
    CHECK(fix.trigger_timeout());
  }
  // The last message is still queued when the fixture ends.
  CHECK_FALSE(fix.terminated(receiver));
}

TEST_CASE("the services work in the fixture and stay out of its queue") {
  stepped_system fix;
  auto receiver = fix.sys.spawn<keeper<int32_t>>("receiver", 0);
  auto sender = fix.sys.spawn([=](self_ptr self) -> caf::behavior {
    return {[=](int32_t x) {
      self->mail(x).send(receiver);
      self->mail(x + 1).delay(1h).send(receiver);
      self->run_delayed(2h, [self] { self->event("late"); });
    }};
  });
  std::optional<causal::termination_report> report;
  auto detector = causal::spawn_termination_actor(fix.sys);
  fix.ask(report, detector, causal::run_atom_v, sender, caf::make_message(1));
  fix.dispatch_message();
  REQUIRE(fix.allow<int32_t>().to(sender));

  std::optional<causal::snapshot> snap;
  auto snapshots = causal::spawn_snapshot_actor(fix.sys);
  fix.ask(snap, snapshots, causal::take_atom_v);
  REQUIRE(fix.allow<causal::take_atom>().to(snapshots));
  CHECK(fix.mail_count() == 2);
  CHECK(fix.mail_count(receiver) == 1);
  fix.dispatch_messages();
  CHECK(snap.value().in_flight().size() == 2);

  fix.inject_exit(receiver);
  fix.dispatch_messages();
  CHECK_FALSE(report);
  fix.advance_time(2h);
  fix.dispatch_messages();
  CHECK(report.value().messages == 2);
}
