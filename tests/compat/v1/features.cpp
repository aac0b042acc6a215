// What only CAF 1.x has: state classes, callbacks, cancellation and metrics.

#include "support/state_holder.hpp"

#include <caf/mail_cache.hpp>
#include <caf/scheduled_actor/flow.hpp>
#include <caf/telemetry/collector/prometheus.hpp>
#include <caf/telemetry/metric_registry.hpp>

using namespace test;
using causal::order;
using causal::stamp;

namespace {

struct counter_trait {
  using signatures = caf::type_list<caf::result<stamp>(caf::get_atom)>;
};

using counter_actor = caf::typed_actor<counter_trait>;

template <class Pointer, class Behavior>
struct counter_state {
  counter_state(Pointer owner, const std::string& name) : self(owner) {
    self->enroll(name, count);
  }

  Behavior make_behavior() {
    return {[this](caf::get_atom) -> caf::result<stamp> {
      ++count;
      return self->stamp();
    }};
  }

  Pointer self;
  int32_t count = 0;
};

/// All actors of one name share their metrics, and some of CAF's own have none.
struct counted {
  static inline const char* name = "user.counted";
};

/// Runs `f` as the first handler of a computation, and waits for the report.
uint64_t messages_caused_by(harness& h,
                            const std::function<void(self_ptr)>& f) {
  auto first = h.spawn([f](self_ptr self) -> caf::behavior {
    return {[=](caf::open_atom) { f(self); }};
  });
  return h
    .ask<causal::termination_report>(causal::spawn_termination_actor(h.sys),
                                     causal::run_atom_v, first,
                                     caf::make_message(caf::open_atom_v))
    .messages;
}

} // namespace

TEST_CASE("state classes take the mixin") {
  snapshot_harness h;
  using dynamic = counter_state<self_ptr, caf::behavior>;
  using typed = counter_state<causal::pointer<counter_actor>,
                              counter_actor::behavior_type>;
  auto first = h.spawn(causal::actor_from_state<dynamic>, "dynamic");
  counter_actor second = h.spawn(causal::actor_from_state<typed>, "typed");
  CHECK(
    h.ask<stamp>(caf::actor_cast<caf::actor>(second), caf::get_atom_v).lamport()
    == 2);
  auto snap = h.take();
  CHECK(h.value_of(snap.state<int32_t>("dynamic")) == 0);
  CHECK(h.value_of(snap.state<int32_t>("typed")) == 1);
}

namespace {

/// CAF can use the private constructor, which no type trait sees.
class two_way_state {
public:
  explicit two_way_state(causal::event_based_actor*) : kind_("causal") {}

  caf::behavior make_behavior() {
    return {[this](caf::get_atom) { return kind_; }};
  }

private:
  friend class caf::stateful_actor<two_way_state>;

  explicit two_way_state(caf::event_based_actor*) {}

  std::string kind_ = "plain";
};

} // namespace

TEST_CASE("a state class for both kinds of actor can be spawned as either") {
  harness h;
  auto plain = h.spawn(caf::actor_from_state<two_way_state>);
  auto clocked = h.spawn(causal::actor_from_state<two_way_state>);
  CHECK(h.ask<std::string>(plain, caf::get_atom_v) == "plain");
  CHECK(h.ask<std::string>(clocked, caf::get_atom_v) == "causal");
}

TEST_CASE("a typed actor delays a message to a typed actor") {
  harness h;
  channel<stamp> stamps;
  using typed = counter_state<causal::pointer<counter_actor>,
                              counter_actor::behavior_type>;
  auto server = h.spawn(causal::actor_from_state<typed>, "typed");
  h.spawn(
    [=](causal::pointer<counter_actor> self) -> counter_actor::behavior_type {
      stamps.put(self->stamp());
      self->mail(caf::get_atom_v)
        .delay(1ms)
        .request(server, patience, caf::weak_ref)
        .then([=](const stamp& x) { stamps.put(x); });
      return counter_actor::behavior_type::make_empty_behavior();
    });
  auto asked = stamps.take();
  CHECK(compare(asked, stamps.take()) == order::before);
}

TEST_CASE("a delayed callback is an event and holds its computation open") {
  harness h;
  channel<std::optional<stamp>> stamps;
  auto through_base = GENERATE(false, true);
  auto messages = messages_caused_by(h, [=](self_ptr self) {
    auto callback = [=] { stamps.put(self->message_stamp()); };
    if (through_base)
      static_cast<caf::scheduled_actor*>(self)->run_delayed(10ms, callback);
    else
      self->run_delayed(10ms, callback);
    stamps.put(self->stamp());
  });
  CHECK(messages == 2);
  auto scheduled = stamps.take();
  CHECK(stamps.take() == scheduled);
}

TEST_CASE("cancelled timers leave computations and snapshots") {
  snapshot_harness h;
  auto receiver = h.keep("receiver", int32_t{0});
  auto messages = messages_caused_by(h, [=](self_ptr self) {
    auto* base = static_cast<caf::event_based_actor*>(self);
    for (auto timer :
         {self->mail(1).delay(1h).send(receiver),
          base->mail(2).delay(1h).send(receiver, caf::weak_ref),
          caf::anon_mail(3).delay(1h).send(receiver),
          self->run_delayed(1h, [] {}), base->run_delayed(1h, [] {})})
      timer.dispose();
    self->set_idle_handler(1h, caf::strong_ref, caf::repeat, [] {});
  });
  CHECK(messages == 1);
  CHECK(h.take().in_flight().empty());
}

TEST_CASE("a pending callback does not hold up a snapshot") {
  snapshot_harness h;
  auto actor = h.run([](self_ptr self) { self->run_delayed(1h, [] {}); });
  CHECK(h.take().in_flight().empty());
}

TEMPLATE_TEST_CASE("a weak timer does not keep its receiver alive", "",
                   caf::event_based_actor, causal::event_based_actor) {
  harness h;
  channel<caf::error> reasons;
  h.spawn([=](TestType* self) {
    auto child = self->spawn(
      [](TestType*) -> caf::behavior { return {[](int32_t) {}}; });
    child->attach_functor([=](const caf::error& why) { reasons.put(why); });
    self->mail(1).delay(1h).send(child, caf::weak_ref);
  });
  CHECK(reasons.take() == caf::exit_reason::unreachable);
}

TEMPLATE_TEST_CASE("a mail cache gives its messages back", "",
                   caf::event_based_actor, causal::event_based_actor) {
  harness h;
  auto server = h.spawn([](TestType* self) -> caf::behavior {
    auto cache = std::make_shared<caf::mail_cache>(self, 10);
    return {[=](caf::open_atom) {
              self->become([](int32_t x) { return 2 * x; });
              cache->unstash();
            },
            [=](caf::message x) { cache->stash(std::move(x)); }};
  });
  auto response = h.ask_later(server, caf::make_message(21));
  h.tell(server, caf::open_atom_v);
  CHECK(h.value_of(h.template unpack<int32_t>(response.take())) == 42);
}

TEMPLATE_TEST_CASE("a message that is pushed to the cache comes back", "",
                   caf::event_based_actor, causal::event_based_actor) {
  harness h;
  channel<int32_t> seen;
  auto server = h.spawn([seen](TestType* self) -> caf::behavior {
    return {[self](caf::open_atom) {
              self->push_to_cache(caf::make_mailbox_element(
                nullptr, caf::make_message_id(), int32_t{1}));
            },
            [seen](int32_t x) { seen.put(x); }};
  });
  h.tell(server, caf::open_atom_v);
  h.tell(server, int32_t{2});
  CHECK(seen.take() == 1);
}

TEST_CASE("a flow passes its items by snapshots and computations") {
  snapshot_harness h;
  auto [outlet, inlet] = caf::async::make_spsc_buffer_resource<int32_t>();
  auto messages = messages_caused_by(h, [&inlet = inlet](self_ptr self) {
    self->make_observable().just(int32_t{42}).subscribe(inlet);
  });
  CHECK(messages == 1);
  CHECK(h.take().in_flight().empty());
  channel<int32_t> items;
  h.run([items, outlet = outlet](self_ptr self) mutable {
    outlet.observe_on(self).for_each([items](int32_t x) { items.put(x); });
  });
  CHECK(items.take() == 42);
}

TEST_CASE("the library's metrics are in CAF's registry") {
  snapshot_harness h;
  h.take();
  caf::telemetry::collector::prometheus collector;
  std::string page{collector.collect_from(h.sys.metrics())};
  for (const auto* line :
       {"\ncausal_snapshots_taken_total 1",
        "\ncausal_snapshot_time_seconds_total ", "\ncausal_computations_open 0",
        "\ncausal_clock_offset_seconds 0"})
    CHECK_THAT(page, Catch::Contains(line));
}

TEMPLATE_TEST_CASE("actor metrics count each message once", "",
                   caf::event_based_actor, causal::event_based_actor) {
  harness h{[](auto& cfg) {
    causal::init(cfg);
    put(cfg.content, "caf.metrics-filters.actors.includes",
        std::vector<std::string>{counted::name});
  }};
  auto started = std::chrono::steady_clock::now();
  channel<caf::local_actor::metrics_t> metrics;
  h.spawn([=](caf::stateful_actor<counted, TestType>* self) -> caf::behavior {
    metrics.put(self->builtin_metrics());
    for (int32_t i = 0; i < 5; ++i)
      self->mail(i).send(self);
    return {[=](int32_t x) {
      if (x == 2)
        self->quit();
    }};
  });
  auto seen = metrics.take();
  auto count = [](const auto* histogram) {
    int64_t sum = 0;
    for (const auto& bucket : histogram->buckets())
      sum += bucket.count.value();
    return sum;
  };
  // The last update comes after the actor has ended.
  while (count(seen.mailbox_time) < 3 || seen.mailbox_size->value() != 0)
    std::this_thread::yield();
  std::chrono::duration<double> age
    = std::chrono::steady_clock::now() - started;
  CHECK(count(seen.mailbox_time) == 3);
  CHECK(count(seen.processing_time) == 3);
  CHECK(seen.mailbox_time->sum() >= 0);
  CHECK(seen.mailbox_time->sum() <= 3 * age.count());
}

namespace {

struct with_static_field {
  int32_t value = 0;
};

template <class Inspector>
bool inspect(Inspector& f, with_static_field& x) {
  return f.object(x).fields(Inspector::field("value", x.value));
}

} // namespace

TEST_CASE("a state's inspect function may call field as a static function") {
  causal::detail::saved_state saved;
  REQUIRE(causal::detail::write_state(with_static_field{7}, saved).empty());
  CHECK(saved.is_self_contained);
  with_static_field loaded;
  REQUIRE(causal::detail::read_state(saved, loaded).empty());
  CHECK(loaded.value == 7);
}
