// One system is stored, and another goes on from there.

#include "services/restore/message_recorder.hpp"
#include "support/node.hpp"
#include "support/temporary_store.hpp"

#include "services/snapshot/archive.hpp"

using namespace test;

using causal::errc;
using causal::state_version;

namespace {

/// Two layouts that go by one name in a store.
template <class Number>
struct meter {
  Number reading{};
};

template <class Inspector, class Number>
causal::detail::inspect_result<Inspector> inspect(Inspector& f,
                                                  meter<Number>& x) {
  return causal::detail::inspect_fields(
    f, x, causal::detail::field{"reading", x.reading});
}

template <class T>
struct box {
  T value{};
};

/// Enrolls a `T` as "state", with the further arguments for `enroll`.
template <class T, class... Ts>
caf::actor spawn_enrolled(harness& h, Ts... xs) {
  return h.spawn([=](causal::stateful_actor<box<T>>* self) -> caf::behavior {
    self->enroll("state", port::state_of(self).value, xs...);
    return {[](caf::ok_atom) {}};
  });
}

} // namespace

TEST_CASE_METHOD(temporary_store,
                 "states, handles, messages and timers come back, in order") {
  causal::snapshot before;
  {
    harness h;
    auto reader = spawn_skipping_recorder(h, "reader");
    auto writer
      = spawn_skipping_recorder(h, "writer", [reader](message_recorder& self) {
          self.partner = reader;
          self.mail(5).delay(1h).send(reader);
          self.mail(1).send(reader);
          self.mail(2, caf::actor{&self}).send(reader);
          caf::anon_send(reader, 3);
          for (int i = 0; i < 50; ++i)
            self.event("far ahead of the reader");
        });
    before = save(h);
  }
  auto is_detached = GENERATE(false, true);
  snapshot_harness h;
  auto restoration = begin(h);
  CHECK(restoration.names() == lines{"reader", "writer"});
  channel<message_recorder::entry> handled;
  // The writer is there before the actor that its handle points to.
  auto writer = spawn_recorder<caf::lazy_init>(h, must_be_restored("writer"));
  h.tell(writer, caf::forward_atom_v, 4);
  auto reader
    = is_detached
        ? spawn_recorder<caf::detached>(h, must_be_restored("reader", handled))
        : spawn_recorder(h, must_be_restored("reader", handled));
  check_error(h.failure(), errc::restoring, {"unfinished"});
  auto report = h.value_of(restoration.finish());
  CHECK(report.delivered == 4);
  CHECK((report.undelivered.empty() && report.with_lost_handles.empty()));
  for (int32_t number = 1; number <= 4; ++number) {
    auto x = handled.take();
    CHECK(x.number == number);
    CHECK(x.sender == (number == 3 ? nullptr : writer));
    CHECK(x.in_message == (number == 2 ? writer : nullptr));
    for (const auto& old : before.stamps())
      CHECK((old.lamport() < x.at.lamport() && old.time() < x.at.time()));
    CHECK(compare(before.in_flight().at(1).sent, x.at)
          == causal::order::before);
  }
  auto after = h.take();
  CHECK(handled.empty());
  CHECK(in_flight(after) == lines{"writer>reader:5"});
  CHECK(after.in_flight().at(0).delay <= before.in_flight().at(0).delay);
  CHECK(after.in_flight().at(0).delay > 50min);
  check_error(restoration.finish().error(), errc::invalid_argument,
              {"already over"});
}

TEST_CASE_METHOD(temporary_store,
                 "a restored timer fires, and an empty store starts afresh") {
  {
    harness h;
    auto restoration = begin(h);
    CHECK(!restoration.source());
    auto actor
      = spawn_skipping_recorder(h, "sleeper", [](message_recorder& self) {
          self.mail(1).delay(200ms).send(caf::actor{&self});
        });
    CHECK(h.value_of(restoration.finish()).delivered == 0);
    save(h, "asleep");
    h.kill(actor);
    save(h);
  }
  harness h;
  check_error(causal::begin_restore(h.sys, *store, {"awake"}).error(),
              errc::unknown_name, {"awake"});
  auto restoration = begin(h, {"asleep"});
  channel<message_recorder::entry> handled;
  auto actor = spawn_recorder(h, must_be_restored("sleeper", handled));
  h.value_of(restoration.finish());
  CHECK(handled.take().sender == actor);
}

TEST_CASE_METHOD(temporary_store,
                 "closures are listed, and their messages still arrive") {
  {
    harness h;
    auto server = spawn_skipping_recorder(h, "server");
    auto nameless = h.spawn([](self_ptr self) -> caf::behavior {
      self->set_default_handler(caf::skip);
      return {[](caf::ok_atom) {}};
    });
    auto client
      = spawn_skipping_recorder(h, "client", [=](message_recorder& self) {
          self.partner = nameless;
          self.mail(caf::get_atom_v)
            .request(server, caf::infinite)
            .then([](int32_t) {});
          self.mail(7).send(nameless);
          port::run_in_an_hour(&self);
        });
    auto snap = save(h);
    CHECK(snap.open_requests() == causal::closure_counts{{"client", 1}});
    CHECK(snap.pending_actions().count("client") == port::actions_in_an_hour);
  }
  harness h;
  auto restoration = begin(h);
  channel<message_recorder::entry> handled;
  auto client = spawn_recorder(h, must_be_restored("client", handled));
  auto server = spawn_recorder(h, must_be_restored("server"));
  auto report = h.value_of(restoration.finish());
  CHECK(report.open_requests == causal::closure_counts{{"client", 1}});
  CHECK(report.pending_actions.size() == port::actions_in_an_hour);
  CHECK(report.with_lost_handles == std::set<std::string>{"client"});
  REQUIRE(report.undelivered.size() == 1);
  CHECK(report.undelivered[0].content.get_as<int32_t>(0) == 7);
  auto response = handled.take();
  CHECK(
    (response.number == 99 && response.sender == server && !response.partner));
}

TEST_CASE_METHOD(temporary_store,
                 "a factory makes the actors that nobody spawns") {
  {
    harness h;
    auto job = spawn_skipping_recorder(h, "job-17");
    auto special = spawn_skipping_recorder(h, "job-x-1");
    auto boss = spawn_skipping_recorder(
      h, "boss", [job](message_recorder& self) { self.mail(1).send(job); });
    save(h);
  }
  harness h;
  channel<message_recorder::entry> handled;
  causal::restore_options options;
  lines made;
  options.factories["job-x-"] = [&](const std::string& name) {
    made.push_back("special " + name);
    spawn_recorder(h, must_be_restored(name));
  };
  SECTION("with the longest prefix") {
    options.factories["job-"] = [&](const std::string& name) {
      made.push_back(name);
      spawn_recorder(h, must_be_restored(name, handled));
    };
    auto restoration = begin(h, options);
    auto boss = spawn_recorder(h, must_be_restored("boss"));
    h.value_of(restoration.finish());
    CHECK(made == lines{"job-17", "special job-x-1"});
    CHECK(handled.take().sender == boss);
  }
  SECTION("and without one, the name is an error, and nothing runs") {
    auto restoration = begin(h, options);
    auto boss = spawn_recorder(h, must_be_restored("boss", handled));
    h.tell(boss, 1);
    check_error(restoration.finish().error(), errc::unknown_name,
                {"\"job-17\"", "factory"});
    check_error(h.exit_reason_of(boss), errc::restoring, {"given up"});
    CHECK(handled.empty());
    check_error(h.error_from(causal::spawn_snapshot_actor(
                               h.sys, temporary_store::options()),
                             causal::take_atom_v),
                errc::restoring, {});
  }
  SECTION("and a restore that is dropped ends its actors") {
    auto restoration = std::optional{begin(h)};
    auto boss = spawn_recorder(h, must_be_restored("boss"));
    check_error(causal::begin_restore(h.sys, *store).error(), errc::restoring,
                {"another"});
    h.value_of(causal::detail::list_enrolled(h.sys, patience));
    restoration.reset();
    check_error(h.exit_reason_of(boss), errc::restoring, {});
  }
}

TEST_CASE_METHOD(temporary_store,
                 "a state of another version is upgraded, or else refused") {
  {
    snapshot_harness h;
    auto actor = h.keep("state", meter<int32_t>{42});
    save(h);
  }
  snapshot_harness h;
  auto restoration = begin(h);
  auto refuses = [&](std::initializer_list<const char*> words) {
    check_error(restoration.finish().error(), errc::type_mismatch, words);
  };
  auto upgrade_from = [](auto old_layout) {
    return [](const causal::old_state& old) -> caf::expected<std::string> {
      auto x = old.as<decltype(old_layout)>();
      if (!x || old.version() != state_version{1})
        return x.error();
      return std::to_string(x->reading);
    };
  };
  SECTION("with an upgrade") {
    auto actor = spawn_enrolled<std::string>(h, state_version{2},
                                             upgrade_from(meter<int32_t>{}));
    h.value_of(restoration.finish());
    CHECK(h.value_of(h.take().state<std::string>("state")) == "42");
  }
  SECTION("with an upgrade from the wrong type") {
    auto actor = spawn_enrolled<std::string>(h, state_version{2},
                                             upgrade_from(meter<int16_t>{}));
    refuses({"\"state\"", "upgrade has failed", "left over"});
  }
  SECTION("without an upgrade") {
    auto actor = spawn_enrolled<meter<int32_t>>(h, state_version{2});
    refuses({"version 1", "version 2", "upgrade function"});
  }
  SECTION("from a newer program") {
    auto actor = spawn_enrolled<meter<int32_t>>(h, state_version{0});
    refuses({"newer program"});
  }
  SECTION("as another type") {
    auto actor = spawn_enrolled<int32_t>(h);
    refuses({"meter<int>", "is now int"});
  }
  SECTION("twice") {
    std::array actors{spawn_enrolled<meter<int32_t>>(h),
                      spawn_enrolled<meter<int32_t>>(h)};
    check_error(restoration.finish().error(), errc::duplicate, {"\"state\""});
  }
}

TEST_CASE_METHOD(
  temporary_store,
  "a type whose fields have changed is refused, though its size fits") {
  {
    snapshot_harness h;
    auto actor = h.keep("state", meter<int32_t>{42});
    save(h);
  }
  // As if the program had been edited, with no new version.
  auto old
    = harness::value_of(causal::detail::read_archive(*store, list()[0].key));
  old->states[0].type = causal::detail::readable_name<meter<float>>();
  harness::value_of(store->add("", encode(*old)));
  harness h;
  auto restoration = begin(h);
  auto actor = spawn_enrolled<meter<float>>(h);
  check_error(restoration.finish().error(), errc::type_mismatch,
              {"has changed", "fields"});
}

TEST_CASE_METHOD(temporary_store,
                 "actors come back on other nodes, and handles follow them") {
  std::array<reserved_port, 3> ports;
  auto start = [&ports](size_t i) {
    return at(ports[i],
              i == 0 ? lines{ports[1].address(), ports[2].address()} : lines{});
  };
  {
    std::array<node, 3> nodes{node{start(0)}, node{start(1)}, node{start(2)}};
    nodes[0].value_of(causal::await_peers(nodes[0].sys, patience));
    // This one's handle never leaves its node.
    auto reader = spawn_skipping_recorder(nodes[1], "reader");
    auto far = spawn_skipping_recorder(nodes[2], "far");
    auto writer = spawn_skipping_recorder(
      nodes[1], "writer",
      [reader, far = nodes[1].import(nodes[2], far)](message_recorder& self) {
        self.partner = reader;
        self.mail(1, far).send(reader);
        self.mail(2).send(reader);
        self.mail(5).delay(1h).send(far);
      });
    save(nodes[0]);
  }
  std::array<node, 3> nodes{node{start(0)}, node{start(1)}, node{start(2)}};
  check_error(causal::await_restore(nodes[1].sys, 1ms), errc::timeout,
              {"no node has begun"});
  auto restoration = begin(nodes[0]);
  for (auto& x : nodes)
    CHECK(causal::await_restore(x.sys, patience) == caf::error{});
  channel<message_recorder::entry> handled;
  auto writer = spawn_recorder(nodes[1], must_be_restored("writer"));
  nodes[1].tell(writer, caf::forward_atom_v, 3);
  auto reader = spawn_recorder(nodes[2], must_be_restored("reader", handled));
  SECTION("when all goes well") {
    auto far = spawn_recorder(nodes[0], must_be_restored("far"));
    CHECK(nodes[0].value_of(restoration.finish()).delivered == 3);
    for (int32_t number = 1; number <= 3; ++number) {
      auto x = handled.take();
      CHECK(x.number == number);
      CHECK((x.sender.id() == writer.id() && x.sender.node() == writer.node()));
      if (number == 1)
        CHECK(
          (x.in_message.id() == far.id() && x.in_message.node() == far.node()));
    }
    CHECK(in_flight(nodes[2].take()) == lines{"writer>far:5"});
  }
  SECTION("or all end when one node fails") {
    nodes[2].keep("far", 1);
    check_error(restoration.finish().error(), errc::type_mismatch,
                {ports[2].address().c_str(), "\"far\""});
    check_error(node::exit_reason_of(writer), errc::restoring, {});
    CHECK(handled.empty());
  }
}
