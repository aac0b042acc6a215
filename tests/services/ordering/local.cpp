// Ordered groups and shards within one system.

#include "clock/event_clock.hpp"
#include "services/ordering/replica.hpp"
#include "support/fixture_file.hpp"
#include "support/seeded_random.hpp"

#include <future>

using namespace test;

using causal::errc;
using causal::group_order;
using causal::group_status;
using causal::sync_result;

using numbers = replica::numbers;

namespace {

/// Joins with `state`, and passes on its views.
template <class T>
channel<causal::group_view> join_with(harness& h, const std::string& name) {
  channel<causal::group_view> views;
  h.spawn([=](self_ptr self) -> caf::behavior {
    auto state = std::make_shared<T>();
    causal::join_group(self, named(name), *state);
    return {[state, views](const causal::group_view& x) { views.put(x); }};
  });
  return views;
}

/// The stamps of one made-up actor's events.
struct writer {
  causal::stamp at(int seconds) {
    clock.tick(causal::wall_time{std::chrono::seconds{seconds}});
    return clock.now();
  }

  explicit writer(uint64_t serial)
    : clock({causal::origin_id{1}, serial},
            causal::detail::clock_mode::lamport) {}

  causal::detail::event_clock clock;
};

} // namespace

TEST_CASE("members of one system handle the same sequence") {
  harness h{with_clock(GENERATE("hybrid", "lamport"))};
  std::vector<replica> all;
  for (const auto* name : {"a", "b", "c", "d"})
    all.emplace_back(h, named(name));
  for (const auto& x : all)
    CHECK(x.await_view(4).members == lines{"a", "b", "c", "d"});
  multicast_all(all, 500);
  for (const auto& x : all)
    CHECK(x.state() == all[0].state());
}

TEST_CASE("a group's message has its sender and its stamp") {
  harness h;
  replica a{h, named("a", group_order::causal)};
  replica b{h, named("b", group_order::causal)};
  b.await_view(2);
  channel<std::pair<caf::actor_id, causal::stamp>> seen;
  b.run([&](auto& self) {
    self.reaction = [seen](replica::body& x, int32_t) {
      seen.put({x.current_sender()->id(), *x.message_stamp()});
    };
  });
  causal::stamp sent;
  a.run([&](auto& self) {
    CHECK(!self.group.send("b", 1));
    sent = self.stamp();
    check_error(self.group.send("z", 1), errc::unknown_name,
                {"\"z\"", "\"g\""});
    CHECK(self.stamp() == sent);
  });
  CHECK(seen.take() == std::pair{a.handle.id(), sent});
  CHECK(a.state().empty());
}

TEST_CASE("a late member catches up with no gap or repeat, and its clock too") {
  harness h;
  std::vector<replica> all{{h, named("a")}, {h, named("b")}};
  all[1].await_view(2);
  auto work = std::async(std::launch::async, [&] { multicast_all(all, 3000); });
  eventually([&] { return causal::metrics_of(h.sys).largest_vector > 1; });
  replica late{h, named("late")};
  CHECK(late.await_view(3).state_from == "a");
  work.get();
  all[0].multicast(-1);
  eventually([&] { return late.state().size() == 6001; });
  CHECK(late.state() == all[0].state());

  causal::stamp before;
  all[0].run([&](auto& self) { before = self.stamp(); });
  replica last{h, named("last")};
  last.await_view(4);
  last.run([&](auto& self) {
    CHECK(compare(before, self.stamp()) == causal::order::before);
    CHECK(before.time() < self.stamp().time());
  });
}

TEST_CASE("skipping and awaiting hold a group's later messages back too") {
  harness h;
  replica a{h, named("a")};
  replica b{h, named("b")};
  b.await_view(2);
  gate slow;
  auto server = h.spawn([slow](caf::event_based_actor*) -> caf::behavior {
    return {[slow](caf::get_atom) {
      slow.pass();
      return 7;
    }};
  });
  // The continuation belongs to the update, so no state is given before it.
  a.run([&](auto& self) {
    self.reaction = [server](replica::body& x, int32_t number) {
      if (number == 1)
        x.mail(caf::get_atom_v)
          .request(server, caf::infinite)
          .await([&x](int32_t more) { x.state.push_back(more); });
    };
  });
  b.multicast(1);
  slow.await_arrival();
  replica c{h, named("c")};
  b.multicast(2);
  slow.open();
  CHECK(c.handled.take() == 2);
  CHECK(c.state() == numbers{1, 7, 2});

  b.run([](replica::body& self) {
    self.set_default_handler(caf::skip);
    std::ignore = self.group.send("b", std::string{"skipped"});
    std::ignore = self.group.send("b", 3);
  });
  CHECK(b.state() == numbers{1, 2});
  channel<int32_t> order;
  b.run([order](replica::body& self) {
    self.become([order](const std::string&) { order.put(0); },
                [order](int32_t x) { order.put(x); });
  });
  CHECK((order.take() == 0 && order.take() == 3));
}

TEST_CASE("a sender is told of its limit, and when it may go on") {
  harness h;
  replica donor{h, named("donor")};
  auto options = named("sender");
  options.max_held = 4;
  replica sender{h, options};
  sender.await_view(2);
  gate busy;
  donor.jobs.put([busy](auto&) { busy.pass(); });
  h.tell(donor.handle, caf::ok_atom_v);
  busy.await_arrival();
  replica late{h, named("late")};
  auto view = sender.await_view(3).number;
  for (int32_t i = 0; i < 4; ++i)
    sender.multicast(i);
  check_error(sender.try_multicast(4), errc::limit_reached,
              {"\"sender\"", "4 of its messages", "max_held"});
  auto metrics = causal::metrics_of(h.sys);
  CHECK((metrics.messages_held_back == 4 && metrics.sends_refused == 1));
  busy.open();
  CHECK(sender.await_view(3).number == view);
  sender.multicast(4);
  eventually([&] { return late.state() == numbers{0, 1, 2, 3, 4}; });
  CHECK(causal::metrics_of(h.sys).messages_held_back == 0);
}

TEST_CASE("a member that leaves or dies is missed, and its name is free") {
  harness h;
  replica a{h, named("a")};
  for (int i = 0; i < 20; ++i) {
    replica b{h, named("b")};
    CHECK(b.views.take().active());
    h.kill(b.handle);
  }
  replica b{h, named("b")};
  b.await_view(2);
  b.run([](replica::body& self) {
    CHECK(!self.group.multicast(1));
    self.group.leave();
    check_error(self.group.multicast(2), errc::stopped, {"has left"});
  });
  CHECK(a.handled.take() == 1);
  CHECK(a.await_view(1).members == lines{"a"});
  CHECK(b.state().empty());
}

TEST_CASE("a member that cannot be in a group is told why") {
  harness h;
  replica a{h, named("a")};
  auto refused = [&](const causal::group_options& options, errc code,
                     std::initializer_list<const char*> words) {
    replica x{h, options};
    check_error(x.await_status(group_status::ended).problem, code, words);
    check_error(x.try_multicast(1), code, words);
  };
  refused(named("a"), errc::duplicate, {"\"a\"", "another member"});
  refused(named("b", group_order::causal), errc::invalid_argument,
          {"total order"});
  refused({""}, errc::invalid_argument, {"group_options::group"});
  refused({"g", "b", group_order::total, 0}, errc::invalid_argument,
          {"max_held"});
  check_error(join_with<std::string>(h, "b").take().problem,
              errc::type_mismatch, {"std::vector<int"});
  causal::ordered_group stolen;
  check_error(stolen.multicast(1), errc::invalid_argument, {"join_group"});
  a.run([&](auto& self) { stolen = self.group; });
  check_error(stolen.multicast(1), errc::invalid_argument, {"own code"});
  a.multicast(1);
  CHECK(a.handled.take() == 1);
}

TEST_CASE("a local variable cannot be a member's state") {
  harness h;
  channel<causal::group_view> views;
  h.spawn([views](self_ptr self) -> caf::behavior {
    int32_t fleeting = 0;
    causal::join_group(self, {"g"}, fleeting);
    return {[views](const causal::group_view& x) { views.put(x); }};
  });
  check_error(views.take().problem, errc::invalid_argument, {"local variable"});
}

TEST_CASE("a state that cannot be saved ends the newcomer, and not the donor") {
  harness h;
  auto first = join_with<throwing_value>(h, "first");
  CHECK(first.take().active());
  check_error(join_with<throwing_value>(h, "second").take().problem,
              errc::unserializable, {"boom"});
  CHECK((first.take().members.size() == 2 && first.take().members.size() == 1));
}

TEST_CASE("shards are the same, newer, or concurrent") {
  using shard = causal::shard<std::set<int32_t>>;
  auto unite = [](const shard& x, const shard& y) {
    auto all = x.value();
    all.insert(y.value().begin(), y.value().end());
    return all;
  };
  writer a{1};
  writer b{2};
  shard x;
  shard y;
  CHECK(x.sync(y, a.at(1), unite) == sync_result::same);
  x.change(a.at(5)).insert(1);
  CHECK(x.sync(y, a.at(5), unite) == sync_result::kept);
  SECTION("having heard of a change is not having it") {
    b.clock.receive(a.at(5), {});
    y.change(b.at(1)).insert(2);
    CHECK(compare(x, y) == causal::order::concurrent);
    auto [old_x, old_y] = std::pair{x, y};
    CHECK(x.sync(old_y, a.at(6), unite) == sync_result::merged);
    CHECK(y.sync(old_x, b.at(6), unite) == sync_result::merged);
    CHECK(x.value() == std::set{1, 2});
    // Merges that have crossed come to rest.
    std::tie(old_x, old_y) = std::pair{x, y};
    x.sync(old_y, a.at(7), unite);
    y.sync(old_x, b.at(7), unite);
    CHECK(x.sync(y, a.at(8), unite) == sync_result::same);
  }
  SECTION(
    "a change is later than what it has adopted, whatever the clock says") {
    CHECK(y.sync(x, b.at(1), causal::latest_wins) == sync_result::adopted);
    y.change(b.at(1)).insert(2);
    CHECK(x.time() < y.time());
    x.change(a.at(9)).insert(3);
    CHECK(y.sync(x, b.at(2), causal::latest_wins) == sync_result::merged);
    CHECK(y.value() == std::set{1, 3});
  }
}

TEST_CASE("shards that sync at random end with every change, or the latest") {
  for (uint64_t seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    seeded_random chance{seed};
    using shard = causal::shard<std::set<int32_t>>;
    auto unite = [](const shard& x, const shard& y) {
      auto all = x.value();
      all.insert(y.value().begin(), y.value().end());
      return all;
    };
    std::array<writer, 3> writers{writer{1}, writer{2}, writer{3}};
    std::array<std::pair<shard, causal::shard<int32_t>>, 3> copies;
    std::vector<decltype(copies)::value_type> in_flight{copies[0]};
    auto sync = [&](size_t i, const auto& other) {
      copies[i].first.sync(other.first, writers[i].at(0), unite);
      copies[i].second.sync(other.second, writers[i].at(0),
                            causal::latest_wins);
    };
    for (int32_t step = 1; step <= 40; ++step) {
      auto i = chance.below(3);
      sync(i, chance.pick(in_flight));
      copies[i].first.change(writers[i].at(step)).insert(step);
      copies[i].second.change(writers[i].at(step)) = step;
      in_flight.push_back(copies[i]);
    }
    for (size_t i = 1; i < 6; ++i)
      sync(i % 3, copies[(i - 1) % 3]);
    for (const auto& [all, latest] : copies)
      REQUIRE((all.value().size() == 40 && latest.value() == 40
               && all.version() == copies[0].first.version()));
  }
}

TEST_CASE("a shard can be serialized, and its version 1 is read") {
  writer a{1};
  causal::shard<std::string> x;
  x.change(a.at(1)) = "text";
  causal::detail::saved_state saved;
  causal::shard<std::string> y;
  REQUIRE(causal::detail::write_state(x, saved).empty());
  REQUIRE(causal::detail::read_state(saved, y).empty());
  CHECK((y.value() == "text" && y.time() == x.time()
         && y.version() == x.version()));

  auto bytes = read_hex("fixtures/shard-v1.hex");
  causal::detail::change_history history;
  CHECK(history.decode(bytes).empty());
  CHECK(history.counts()[{causal::origin_id{5}, 9}] == 3);
  CHECK(history.encode() == read_hex("fixtures/shard-v2.hex"));
  bytes[0] = 3;
  CHECK_THAT(history.decode(bytes), Catch::Contains("version 3"));
}
