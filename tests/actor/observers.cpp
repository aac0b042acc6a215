// Holds what event observers are told against what the actors note themselves.

#include "services/trace/trace_lines.hpp"
#include "support/event_graph.hpp"
#include "support/harness.hpp"
#include "support/log_capture.hpp"
#include "support/scratch.hpp"
#include "support/seeded_random.hpp"

#include <map>
#include <thread>

using namespace test;

namespace {

/// One call of an observer. The kinds are spelled as in a trace.
struct told_event {
  std::string kind;
  causal::stamp at;
  /// The spawn of a start, or the send of a receive.
  causal::stamp cause;
  causal::observed_message message;
  /// The label of a local event, a spawn's child, or the reason for an exit.
  std::string detail;
};

using told_events = std::vector<told_event>;

/// Keeps all calls, in the order in which they came.
class recording_observer : public causal::event_observer {
public:
  using stamp = causal::stamp;
  using message = causal::observed_message;

  explicit recording_observer(bool contents = false) : contents_(contents) {}

  bool wants_contents() const override { return contents_; }

  void on_spawn(const stamp& at, caf::actor_id child) override {
    add({"spawn", at, {}, {}, std::to_string(child)});
  }

  void on_start(const stamp& at, const stamp& spawn) override {
    add({"start", at, spawn});
  }

  void on_send(const stamp& at, const message& x) override {
    // An address must not outlive its system.
    auto copy = x;
    copy.receiver = nullptr;
    add(
      {"send", at, {}, copy, std::to_string(x.receiver ? x.receiver.id() : 0)});
  }

  void on_receive(const stamp& at, const stamp& send,
                  const message& x) override {
    add({"receive", at, send, x});
  }

  void on_local(const stamp& at, std::string_view label) override {
    add({"local", at, {}, {}, std::string{label}});
  }

  void on_exit(const stamp& at, const caf::error& reason) override {
    add({"exit", at, {}, {}, reason ? to_string(reason) : ""});
  }

  void on_name(causal::actor_uid actor, std::string_view name,
               bool is_enrolled) override {
    std::lock_guard lock{mutex_};
    names[actor.serial()].emplace_back(name, is_enrolled);
  }

  /// The events of one kind, or of all, at one actor, or at all.
  told_events select(const std::string& kind, caf::actor_id actor = 0) const {
    told_events result;
    for (const auto& x : events)
      if ((kind.empty() || x.kind == kind)
          && (actor == 0 || x.at.actor().serial() == actor))
        result.push_back(x);
    return result;
  }

  /// Checks that each actor's events came once each and in order, from its
  /// start to its exit, and each after its cause.
  void check_complete() const {
    std::map<causal::actor_uid, uint64_t> counts;
    std::set<causal::stamp> seen;
    for (const auto& x : events) {
      INFO(x.kind << " at " << to_string(x.at));
      auto count = ++counts[x.at.actor()];
      REQUIRE(x.at.vector()[x.at.actor()] == count);
      REQUIRE((x.kind == "start") == (count == 1));
      REQUIRE((x.cause.empty() || seen.count(x.cause) == 1));
      seen.insert(x.at);
    }
    for (const auto& [actor, count] : counts)
      REQUIRE(select("", actor.serial()).back().kind == "exit");
    REQUIRE(select("exit").size() == counts.size());
  }

  // Read these only after the system has ended.
  told_events events;
  std::map<caf::actor_id, std::vector<std::pair<std::string, bool>>> names;

private:
  void add(told_event x) {
    std::lock_guard lock{mutex_};
    events.push_back(std::move(x));
  }

  bool contents_;
  std::mutex mutex_;
};

/// Holds each sender up. If a message were delivered before its send is told,
/// the next observer would hear of the receive first.
struct slow_observer final : causal::event_observer {
  void on_send(const causal::stamp&, const causal::observed_message&) override {
    std::this_thread::sleep_for(50ms);
  }
};

template <class Observer = recording_observer, class... Ts>
std::shared_ptr<Observer> observe(harness& h, Ts&&... xs) {
  auto result = std::make_shared<Observer>(std::forward<Ts>(xs)...);
  REQUIRE(causal::add_observer(h.sys, result) == caf::error{});
  return result;
}

/// Runs `program` in a system of its own, and returns what an observer was
/// told.
template <class F>
std::shared_ptr<recording_observer> record_events(F program) {
  std::shared_ptr<recording_observer> result;
  {
    harness h;
    result = observe(h);
    program(h);
  }
  result->check_complete();
  return result;
}

// -- a random program that notes its own events -------------------------------

using graph_event = event_graph::event;

/// What the actors say that they did. It owes nothing to an observer.
struct noted_run {
  struct entry {
    std::string kind;
    graph_event id;
    graph_event cause;
    /// What `stamp()` said, unless the actor could not ask.
    causal::stamp seen;
    std::string detail;
  };

  std::mutex mutex;
  event_graph graph;
  std::map<caf::actor_id, std::vector<entry>> by_actor;
  std::vector<caf::actor> relays;
  /// Answers requests and makes none, so it is safe to await.
  caf::actor server;
  channel<bool> finished_tokens;
};

/// Passes tokens on in random ways. Each message has the ID of its send in the
/// graph, and a token also has the number of hops that it has left.
class token_relay final : public causal::event_based_actor {
public:
  token_relay(caf::actor_config& cfg, noted_run* run, uint64_t seed)
    : token_relay(cfg, run, seed, event_graph::none, 0) {}

  /// A child, which passes one token on and ends.
  token_relay(caf::actor_config& cfg, noted_run* run, uint64_t seed,
              graph_event spawn, int32_t hops)
    : event_based_actor(cfg), run_(run), random_(seed), first_hops_(hops) {
    note("start", spawn);
    note_stamp();
  }

  caf::behavior make_behavior() override {
    if (first_hops_ > 0) {
      auto to = random_.pick(run_->relays);
      mail(note_send(to), first_hops_).send(to);
      note_stamp();
      note("exit");
      return {};
    }
    return {
      [this](graph_event send, int32_t hops) {
        note_receive(send);
        pass_on(hops - 1);
      },
      [this](caf::get_atom, graph_event send) {
        note_receive(send);
        return note_send(current_sender());
      },
      [this](caf::close_atom) {
        note_receive(event_graph::none);
        note("exit");
        quit();
      },
    };
  }

private:
  void pass_on(int32_t hops) {
    if (hops <= 0)
      return run_->finished_tokens.put(true);
    if (random_.one_in(3)) {
      auto label = "hop " + std::to_string(hops);
      note("local", event_graph::none, label);
      event(label);
      note_stamp();
    }
    auto to = random_.pick(run_->relays);
    auto go_on = [this, hops](graph_event response) {
      note_receive(response);
      pass_on(hops - 1);
    };
    if (random_.one_in(6)) {
      auto id = note("spawn");
      auto seed = static_cast<uint64_t>(id);
      auto child = spawn<token_relay>(run_, seed, id, hops);
      std::lock_guard lock{run_->mutex};
      run_->by_actor[this->id()].back().detail = std::to_string(child.id());
    } else if (random_.one_in(5)) {
      mail(caf::get_atom_v, note_send(to))
        .request(to, caf::infinite)
        .then(go_on);
    } else if (random_.one_in(4)) {
      mail(caf::get_atom_v, note_send(run_->server))
        .request(run_->server, caf::infinite)
        .await(go_on);
    } else if (random_.one_in(3)) {
      mail(note_send(to), hops).delay(1ms).send(to);
    } else if (random_.one_in(3)) {
      caf::anon_send(to, note_send(to), hops);
    } else {
      mail(note_send(to), hops).send(to);
    }
    note_stamp();
  }

  graph_event note(std::string kind, graph_event cause = event_graph::none,
                   std::string detail = {}) {
    std::lock_guard lock{run_->mutex};
    latest_ = run_->graph.add(latest_, cause);
    run_->by_actor[id()].push_back(
      {std::move(kind), latest_, cause, {}, std::move(detail)});
    return latest_;
  }

  void note_stamp() {
    auto seen = stamp();
    std::lock_guard lock{run_->mutex};
    run_->by_actor[id()].back().seen = seen;
  }

  template <class Handle>
  graph_event note_send(const Handle& to) {
    return note("send", event_graph::none, std::to_string(to->id()));
  }

  /// A handler that never reads its clock must have its receive told too.
  void note_receive(graph_event send) {
    note("receive", send);
    if (random_.one_in(2))
      note_stamp();
  }

  noted_run* run_;
  seeded_random random_;
  int32_t first_hops_;
  graph_event latest_ = event_graph::none;
};

void run_token_relays(harness& h, noted_run& run, uint64_t seed) {
  for (uint64_t i = 0; i < 4; ++i)
    run.relays.push_back(h.sys.spawn<token_relay>(&run, seed * 10 + i));
  run.server = h.sys.spawn<token_relay>(&run, seed);
  for (const auto& x : run.relays)
    h.tell(x, event_graph::none, int32_t{30});
  for (size_t i = 0; i < run.relays.size(); ++i)
    run.finished_tokens.take();
  run.relays.push_back(std::move(run.server));
  for (const auto& x : std::exchange(run.relays, {}))
    h.tell(x, caf::close_atom_v);
}

void check_against(noted_run& run, const recording_observer& observer,
                   bool exact = true) {
  REQUIRE(observer.events.size() == run.graph.size());
  std::map<graph_event, causal::stamp> stamps{{event_graph::none, {}}};
  std::vector<std::pair<graph_event, causal::stamp>> causes;
  for (const auto& [actor, noted] : run.by_actor) {
    auto told = observer.select("", actor);
    REQUIRE(told.size() == noted.size());
    for (size_t i = 0; i < told.size(); ++i) {
      INFO("event " << i << " of actor " << actor);
      REQUIRE(told[i].kind == noted[i].kind);
      REQUIRE(told[i].detail == noted[i].detail);
      REQUIRE((noted[i].seen.empty() || told[i].at == noted[i].seen));
      run.graph.set_stamp(noted[i].id, told[i].at);
      stamps[noted[i].id] = told[i].at;
      causes.emplace_back(noted[i].cause, told[i].cause);
    }
  }
  for (const auto& [noted, told] : causes)
    REQUIRE((told == stamps.at(noted)));
  run.graph.verify(exact);
}

/// Has one causal actor send `content` to another, and waits for its receive.
template <class T>
void send_between_two(harness& h, T content) {
  channel<bool> received;
  auto to = h.spawn([received](self_ptr) -> caf::behavior {
    return {[received](const T&) { received.put(true); }};
  });
  h.run([=](self_ptr self) { self->mail(content).send(to); });
  received.take();
}

} // namespace

TEST_CASE("an observer is told each event of a random program once, in order") {
  auto is_hybrid = GENERATE(true, false);
  auto seed = GENERATE(range(uint64_t{1}, uint64_t{4}));
  CAPTURE(is_hybrid, seed);
  noted_run run;
  std::shared_ptr<recording_observer> observer;
  {
    harness h{with_clock(is_hybrid ? "hybrid" : "lamport")};
    observer = observe(h);
    run_token_relays(h, run, seed);
  }
  check_against(run, *observer, is_hybrid);
  if (is_hybrid)
    observer->check_complete();
}

TEST_CASE("several observers and a trace are all told everything") {
  scratch folder;
  auto path = folder.file("trace.jsonl");
  noted_run run;
  std::vector<std::shared_ptr<recording_observer>> observers;
  {
    harness h{[&path](caf::actor_system_config& cfg) {
      causal::init(cfg);
      cfg.set("causal.trace.file", path);
    }};
    observers = {observe(h), observe(h), observe(h)};
    run_token_relays(h, run, 7);
  }
  for (const auto& x : observers)
    check_against(run, *x);
  auto trace = read_trace(path);
  for (const auto* kind :
       {"start", "spawn", "send", "receive", "local", "exit"})
    CHECK(having(trace, {{"kind", kind}}).size()
          == observers.front()->select(kind).size());
}

TEST_CASE("an observer is told of a skipped message when it is handled") {
  // A handler that reads its clock has received the message, even if it skips.
  auto reads_clock = GENERATE(false, true);
  caf::actor_id receiver = 0;
  auto observer = record_events([&](harness& h) {
    channel<bool> handled;
    auto to = h.spawn([=](self_ptr self) -> caf::behavior {
      self->set_default_handler([=](caf::scheduled_actor*, auto&) {
        if (reads_clock)
          self->stamp();
        return caf::skip;
      });
      return {[=](int32_t) {
        self->become([=](const std::string&) {
          self->quit();
          handled.put(true);
        });
      }};
    });
    receiver = to.id();
    h.run([=](self_ptr self) {
      self->mail(std::string{"early"}).send(to);
      self->mail(int32_t{1}).send(to);
    });
    handled.take();
  });
  auto sends = observer->select("send");
  REQUIRE(sends.size() == 2);
  std::vector<causal::stamp> expected{sends[1].at, sends[0].at};
  if (reads_clock)
    expected.insert(expected.begin(), sends[0].at);
  std::vector<causal::stamp> causes;
  for (const auto& x : observer->select("receive", receiver))
    causes.push_back(x.cause);
  CHECK((causes == expected));
  CHECK(observer->select("receive", receiver).back().message.types
        == sends[0].message.types);
}

TEST_CASE("an observer is told of a multicast as one send") {
  struct member final : causal::event_based_actor {
    member(caf::actor_config& cfg, const std::string& name,
           causal::group_order order, channel<causal::stamp> out)
      : event_based_actor(cfg), stamps(std::move(out)) {
      group = causal::join_group(this, {"team", name, order}, state);
    }

    caf::behavior make_behavior() override {
      return {
        [this](const causal::group_view& x) {
          if (x.active() && x.members.size() == 2 && group.member() == "b"
              && !group.multicast(std::string{"news"}))
            stamps.put(stamp());
        },
        [this](const std::string&) { stamps.put(stamp()); },
      };
    }

    channel<causal::stamp> stamps;
    causal::ordered_group group;
    int32_t state = 0;
  };
  auto order
    = GENERATE(causal::group_order::causal, causal::group_order::total);
  std::set<causal::stamp> seen;
  std::shared_ptr<recording_observer> observer;
  {
    harness h;
    observe<slow_observer>(h);
    observer = observe(h);
    channel<causal::stamp> stamps;
    for (std::string name : {"a", "b"})
      h.own(h.sys.spawn<member>(name, order, stamps));
    seen = {stamps.take(), stamps.take(), stamps.take()};
  }
  observer->check_complete();
  std::set<causal::stamp> told;
  for (const auto& send : observer->select("send")) {
    CHECK(send.message.group == "team");
    CHECK(send.detail == "0");
    if (send.message.types == "(state)")
      continue;
    told.insert(send.at);
    for (const auto& x : observer->select("receive"))
      if (x.cause == send.at)
        told.insert(x.at);
  }
  CHECK((told == seen));
}

TEST_CASE("an observer is told an exit with the stamp that a monitor sees") {
  causal::stamp seen;
  caf::actor_id victim = 0;
  auto observer = record_events([&](harness& h) {
    auto other = h.run([](self_ptr) {});
    victim = other.id();
    channel<causal::stamp> stamps;
    h.run([=](self_ptr self) {
      port::on_down(self, other, [=](const auto&, const auto&) {
        stamps.put(self->message_stamp().value_or(causal::stamp{}));
      });
      self->send_exit(other, caf::exit_reason::user_shutdown);
    });
    seen = stamps.take();
  });
  auto exit = observer->select("exit", victim).at(0);
  CHECK((exit.at == seen));
  CHECK_THAT(exit.detail, Catch::Contains("user_shutdown"));
}

TEST_CASE("an observer misses no event around pools, caches and services") {
  record_events([](harness& h) {
    auto worker = [](self_ptr self) -> caf::behavior {
      auto cache = std::make_shared<causal::mail_cache>(self, 1);
      return {
        [cache](int32_t x) { cache->stash(caf::make_message(x, x)); },
        [cache](caf::flush_atom) { cache->unstash(); },
        [self](int32_t, int32_t) { self->event("unstashed"); },
      };
    };
    auto pool = h.own(port::make_pool(h.sys, {h.spawn(worker), h.spawn(worker)},
                                      caf::actor_pool::broadcast()));
    auto first = h.spawn([pool](self_ptr self) -> caf::behavior {
      return {[=](int32_t x) {
        self->mail(x).send(pool);
        self->mail(caf::flush_atom_v).delay(1ms).send(pool);
      }};
    });
    h.value_of(causal::run_computation(h.sys, first, caf::make_message(1)));
    h.value_of(causal::take_snapshot(h.sys));
  });
}

TEST_CASE("an observer is not told of what plain actors do or are sent") {
  auto observer = record_events([](harness& h) {
    channel<bool> received;
    auto plain = h.spawn([received](caf::event_based_actor*) -> caf::behavior {
      return {[received](int32_t) { received.put(true); }};
    });
    h.run([=](self_ptr self) { self->mail(int32_t{1}).send(plain); });
    received.take();
  });
  CHECK(observer->select("start").size() == 1);
  CHECK(observer->select("send").empty());
}

TEST_CASE("an observer is told an actor's class and first enrolled name") {
  struct account final : causal::event_based_actor {
    using event_based_actor::event_based_actor;

    caf::behavior make_behavior() override {
      enroll("savings", savings);
      enroll("debts", held_requests);
      return {};
    }

    int32_t savings = 0;
    int32_t held_requests = 0;
  };
  auto observer = record_events([](harness& h) { h.sys.spawn<account>(); });
  REQUIRE(observer->names.size() == 1);
  CHECK(observer->names.begin()->second
        == std::vector<std::pair<std::string, bool>>{{"account", false},
                                                     {"savings", true}});
}

TEST_CASE("observers get the contents of messages only if one asks") {
  auto one_asks = GENERATE(false, true);
  auto observer = record_events([&](harness& h) {
    observe(h, one_asks);
    send_between_two(h, std::string{"secret"});
  });
  auto send = observer->select("send").at(0);
  auto receiver = std::stoull(send.detail);
  for (const auto& x : {send, observer->select("receive", receiver).at(0)}) {
    CHECK_THAT(x.message.types, Catch::Contains("str"));
    REQUIRE(x.message.content.has_value() == one_asks);
    if (one_asks)
      CHECK_THAT(*x.message.content, Catch::Contains("secret"));
  }
}

TEST_CASE("a message that cannot be rendered for an observer still arrives") {
  auto observer = record_events([](harness& h) {
    observe(h, true);
    send_between_two(h, throwing_value{});
  });
  CHECK_THAT(observer->select("send").at(0).message.content.value(),
             Catch::Contains("boom"));
}

TEST_CASE("a late, a null and a 17th observer are refused") {
  auto refused = std::make_shared<recording_observer>();
  auto first = record_events([&](harness& h) {
    check_error(causal::add_observer(h.sys, nullptr),
                causal::errc::invalid_argument, {"null"});
    SECTION("the 17th") {
      for (auto count = 1; count < 16; ++count)
        observe(h);
      check_error(causal::add_observer(h.sys, refused),
                  causal::errc::limit_reached, {"16"});
    }
    SECTION("a late one") {
      h.kill(h.run([](self_ptr) {}));
      check_error(causal::add_observer(h.sys, refused),
                  causal::errc::invalid_argument, {"before the first"});
    }
    send_between_two(h, int32_t{1});
  });
  CHECK(first->select("send").size() == 1);
  CHECK(refused->events.empty());
}

TEST_CASE("an observer that throws is dropped, and disturbs nobody else") {
  struct thrower final : recording_observer {
    void on_local(const stamp&, std::string_view) override {
      throw std::runtime_error{"boom"};
    }
  };
  log_capture log;
  std::shared_ptr<thrower> broken;
  std::shared_ptr<recording_observer> sound;
  {
    harness h;
    broken = observe<thrower>(h);
    sound = observe(h);
    h.sys.spawn([](self_ptr self) {
      self->event("first");
      self->event("second");
    });
  }
  CHECK_THAT(log.line_with("is told no more"),
             Catch::Contains("thrower") && Catch::Contains("boom"));
  REQUIRE(broken->events.size() == 1);
  CHECK(broken->events.front().kind == "start");
  sound->check_complete();
  CHECK(sound->select("local").size() == 2);
  CHECK(sound->select("exit").at(0).detail.empty());
}

TEST_CASE("what an observer sends to a causal actor is an outside input") {
  struct notifier final : causal::event_observer {
    void on_send(const causal::stamp&,
                 const causal::observed_message& x) override {
      caf::anon_send(caf::actor_cast<caf::actor>(x.receiver), int32_t{0});
    }
  };
  auto observer = record_events([](harness& h) {
    observe<notifier>(h);
    channel<std::pair<int32_t, bool>> arrivals;
    auto to = h.spawn([=](self_ptr self) -> caf::behavior {
      return {[=](int32_t x) {
        arrivals.put({x, self->message_stamp().has_value()});
      }};
    });
    h.run([=](self_ptr self) { self->mail(int32_t{1}).send(to); });
    std::map<int32_t, bool> has_stamp{arrivals.take(), arrivals.take()};
    CHECK(has_stamp == std::map<int32_t, bool>{{0, false}, {1, true}});
  });
  CHECK(observer->select("send").size() == 1);
}

TEST_CASE("a system keeps its observers alive, and then lets go of them") {
  std::weak_ptr<recording_observer> observer;
  {
    harness h;
    observer = observe(h);
    send_between_two(h, int32_t{1});
    CHECK(!observer.expired());
  }
  CHECK(observer.expired());
}
