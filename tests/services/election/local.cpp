#include "support/candidate.hpp"
#include "support/scratch.hpp"
#include "support/state_holder.hpp"

#include "services/election/elector.hpp"
#include "services/election/singleton_buffer.hpp"
#include "services/election/state_file.hpp"

#include <fstream>

using namespace test;
using causal::errc;
using causal::leadership;

namespace {

std::string leader_of(harness& h, const candidate& x) {
  return h.ask<leadership>(x.elector, caf::get_atom_v).leader;
}

void resign(harness& h, const candidate& x) {
  h.ask_later(x.elector, caf::make_message(causal::resign_atom_v)).take();
}

} // namespace

TEST_CASE("the highest priority leads and its successor carries on") {
  harness h;
  candidate low{h, "low", 1};
  auto first = low.news.take();
  CHECK(first.mine);
  CHECK(first.election == "default");

  candidate high{h, "high", 3};
  CHECK(low.news.take().vacant());
  auto second = low.news.take();
  CHECK(second.leader == "high");
  CHECK_FALSE(second.mine);
  CHECK(second.term > first.term);
  CHECK(high.news.take().mine);

  candidate middle{h, "middle", 2};
  CHECK(middle.news.take().term == second.term);

  h.kill(high.elector);
  CHECK(high.news.take().vacant());
  auto third = middle.await("middle");
  CHECK(third.mine);
  CHECK(third.term > second.term);
  CHECK(low.await("middle").term == third.term);

  candidate again{h, "high", 3};
  CHECK(low.await("high").term > third.term);
  CHECK(h.ask<leadership>(low.elector, caf::get_atom_v).leader == "high");
}

TEST_CASE("one subscriber of all members never hears of two leaders at once") {
  harness h;
  channel<leadership> news;
  auto subscriber = h.spawn([=]() -> caf::behavior {
    return {[=](const leadership& x) { news.put(x); }};
  });
  auto join = [&](int64_t priority) {
    auto elector = causal::spawn_election_actor(h.sys, {"e", "", priority});
    h.ask_later(elector, caf::make_message(caf::subscribe_atom_v, subscriber))
      .take();
    return elector;
  };
  auto low = join(1);
  auto last = news.take();
  for (int round = 0; round < 50; ++round) {
    auto high = join(2);
    REQUIRE(news.take().vacant());
    auto one = news.take();
    auto other = news.take();
    REQUIRE(one.mine != other.mine);
    REQUIRE(one.term > last.term);
    h.kill(high);
    REQUIRE(news.take().vacant());
    last = news.take();
    REQUIRE(last.mine);
  }
}

TEST_CASE("a member leaves with its last handle") {
  harness h;
  auto high = causal::spawn_election_actor(h.sys, {"default", "high", 2});
  candidate low{h, "low", 1};
  CHECK_FALSE(low.await("high").mine);
  high = nullptr;
  CHECK(low.await("low").mine);
}

TEST_CASE("elections of different names do not meet") {
  harness h;
  candidate north{h, "boss", 1, "north"};
  candidate south{h, "boss", 1, "south"};
  CHECK(north.news.take().mine);
  CHECK(south.news.take().mine);
}

TEST_CASE("an actor that has unsubscribed hears no more") {
  harness h;
  candidate low{h, "low", 1};
  low.news.take();
  h.ask_later(low.elector,
              caf::make_message(caf::unsubscribe_atom_v, low.subscriber))
    .take();
  candidate high{h, "high", 2};
  high.await("high");
  h.kill(low.subscriber);
  CHECK(low.news.empty());
}

TEST_CASE("a duplicate priority or name is refused by name") {
  harness h;
  candidate first{h, "first", 1};
  auto refusal_of = [&](const char* name, int64_t priority) {
    return h.error_from(
      causal::spawn_election_actor(h.sys, {"default", name, priority}),
      caf::subscribe_atom_v);
  };
  check_error(refusal_of("second", 1), errc::duplicate,
              {"\"first\"", "\"second\"", "priority 1"});
  check_error(refusal_of("first", 2), errc::duplicate, {"\"first\"", "name"});
  CHECK(first.news.take().mine);
}

TEST_CASE("a member can be replaced as soon as it is known to have ended") {
  harness h;
  for (int round = 0; round < 200; ++round) {
    auto member = causal::spawn_election_actor(h.sys, {});
    REQUIRE(h.ask<leadership>(member, caf::get_atom_v).mine);
    h.kill(member);
  }
}

TEST_CASE("a leader that resigns does not take over from its successor") {
  harness h;
  candidate high{h, "high", 2};
  candidate low{h, "low", 1};
  auto first = low.await("high");
  CHECK(causal::leading_term(high.elector) == first.term);
  CHECK_FALSE(causal::leading_term(low.elector));
  CHECK_FALSE(causal::leading_term(low.subscriber));

  resign(h, low);
  CHECK(causal::leading_term(high.elector) == first.term);
  resign(h, high);
  CHECK_FALSE(causal::leading_term(high.elector));
  auto second = high.await("low", first.term);
  CHECK(leader_of(h, high) == "low");
  resign(h, low);
  CHECK(high.await("high", second.term).mine);
}

TEST_CASE("a sticky leader stays until it ends") {
  harness h;
  causal::election_options options{"default", "low", 1};
  options.sticky = true;
  candidate low{h, options};
  auto first = low.await("low");
  options.member = "high";
  options.priority = 2;
  candidate high{h, options};
  CHECK(high.news.take().term == first.term);
  CHECK(causal::leading_term(low.elector) == first.term);
  h.kill(low.elector);
  CHECK(high.await("high", first.term).mine);
}

TEST_CASE("bad options of an election are refused by name") {
  harness h;
  candidate first{h, "first", 1};
  causal::election_options options{"default", "second", 2};
  auto refusal = [&] {
    return h.error_from(causal::spawn_election_actor(h.sys, options),
                        caf::get_atom_v);
  };
  options.algorithm = causal::election_algorithm::ring;
  check_error(refusal(), errc::invalid_argument,
              {"\"first\"", "\"second\"", "algorithm=ring"});
  options.lease = 1ms;
  check_error(refusal(), errc::invalid_argument, {"lease", "not 1ms"});
  options.member.resize(256);
  check_error(refusal(), errc::invalid_argument, {"255 bytes"});
}

TEST_CASE("terms go on from the state file, whatever the wall clock says") {
  scratch folder;
  causal::election_options options;
  options.state_file = folder.file("state");
  causal::term last{uint64_t{1} << 60U};
  {
    causal::detail::state_file file{options.state_file, options.election};
    REQUIRE(file.open().empty());
    REQUIRE(file.save(last).empty());
  }
  for (int run = 0; run < 3; ++run) {
    harness h;
    auto term = candidate{h, options}.news.take().term;
    CHECK(term > std::exchange(last, term));
  }
}

TEST_CASE("a member with an unusable state file says why") {
  scratch folder;
  harness h;
  causal::election_options options;
  options.state_file = folder.file("state");
  std::ofstream{options.state_file} << "my notes";
  check_error(
    h.error_from(causal::spawn_election_actor(h.sys, options), caf::get_atom_v),
    errc::unusable_file, {"/state\"", "other kind of file"});
}

TEST_CASE("a singleton follows the leader, and never runs twice") {
  harness h;
  singleton_probe probe;
  candidate low{h, "low", 1};
  auto handle = probe.singleton(h, low.elector);
  auto ask_who = [&] { return h.ask<std::string>(handle, caf::get_atom_v); };
  CHECK(ask_who() == "low");
  causal::term last{};
  for (int round = 0; round < 20; ++round) {
    candidate high{h, "high", 2};
    auto other = probe.singleton(h, high.elector);
    last = low.await("high", last).term;
    REQUIRE(ask_who() == "high");
    REQUIRE(h.ask<std::string>(other, caf::get_atom_v) == "high");
    h.kill(other);
    last = low.await("low", last).term;
    REQUIRE(ask_who() == "low");
  }
  CHECK(*probe.overlaps == 0);
}

TEST_CASE("messages wait for a singleton in order, and keep their stamps") {
  harness h;
  singleton_probe probe;
  candidate low{h, "low", 1};
  auto handle = probe.singleton(h, low.elector);
  low.await("low");
  // The old instance is slow to end, so the next leader has to wait.
  h.tell(handle, caf::open_atom_v);
  probe.hold.await_arrival();
  candidate high{h, "high", 2};
  auto other = probe.singleton(h, high.elector);
  REQUIRE(low.news.take().vacant());

  channel<causal::stamp> sends;
  auto sender = h.spawn([=](self_ptr self) -> caf::behavior {
    return {[=](int32_t first) {
      for (auto x = first; x < first + 50; ++x) {
        self->mail(x).send(handle);
        sends.put(self->stamp());
      }
    }};
  });
  h.ask_later(sender, caf::make_message(int32_t{0})).take();
  CHECK_FALSE(causal::leading_term(high.elector));
  h.tell(sender, int32_t{50});
  probe.hold.open();
  for (int32_t expected = 0; expected < 100; ++expected) {
    auto [number, stamp] = probe.numbers.take();
    REQUIRE(number == expected);
    REQUIRE(compare(stamp, sends.take()) == causal::order::equal);
  }
  CHECK(*probe.overlaps == 0);
}

TEST_CASE("a snapshot finds the messages that wait for a singleton") {
  snapshot_harness h;
  // The leader has no singleton, so there is no instance.
  candidate high{h, "high", 2};
  candidate low{h, "low", 1};
  singleton_probe probe;
  auto handle = probe.singleton(h, low.elector);
  auto sender = h.spawn([=](self_ptr self) -> caf::behavior {
    return {[=](int32_t x) {
      self->mail(x).send(handle);
      self->mail(x + 1).delay(1ms).send(handle);
    }};
  });
  h.ask_later(sender, caf::make_message(int32_t{7})).take();
  CHECK(h.take().in_flight().size() == 2);
  h.kill(high.elector);
  CHECK(probe.numbers.take().first == 7);
  auto [number, stamp] = probe.numbers.take();
  CHECK(number == 8);
  CHECK_FALSE(stamp.empty());
  CHECK(h.take().in_flight().empty());
}

TEST_CASE("a member whose singleton fails hands over to another") {
  harness h;
  singleton_probe probe;
  candidate high{h, "high", 2};
  candidate low{h, "low", 1};
  auto handle = probe.singleton(h, low.elector);
  caf::actor failing;
  SECTION("the instance quits") {
    failing = probe.singleton(h, high.elector);
    h.tell(handle, caf::close_atom_v);
  }
  SECTION("the factory throws") {
    failing = causal::spawn_singleton(
      h.sys, high.elector,
      [](const leadership&) -> caf::actor { throw std::runtime_error{"no"}; });
  }
  CHECK(low.await("low").mine);
  CHECK(h.ask<std::string>(handle, caf::get_atom_v) == "low");
}

TEST_CASE("a member can be replaced before its singleton has ended") {
  harness h;
  singleton_probe probe;
  causal::election_options options{"default", "sole", 1};
  candidate old{h, options};
  auto handle = probe.singleton(h, old.elector);
  h.tell(handle, caf::open_atom_v);
  probe.hold.await_arrival();
  h.kill(old.elector);
  options.sticky = GENERATE(false, true);
  candidate replacement{h, options};
  auto other = probe.singleton(h, replacement.elector);
  CHECK(leader_of(h, replacement).empty());
  probe.hold.open();
  CHECK(h.ask<std::string>(other, caf::get_atom_v) == "sole");
  CHECK(*probe.overlaps == 0);
}

TEST_CASE("a late renewal leaves no leader without an instance") {
  using namespace causal::detail;
  harness h;
  singleton_probe probe;
  candidate sole{h, "sole", 1};
  auto handle = probe.singleton(h, sole.elector);
  auto await_idle = [&] {
    channel<bool> done;
    run_in(handle.address(), [done] { done.put(true); });
    done.take();
  };
  REQUIRE(h.ask<std::string>(handle, caf::get_atom_v) == "sole");
  await_idle();
  auto first = h.ask<leadership>(sole.elector, caf::get_atom_v).term;
  // This stands in for a network thread that is held up amid a renewal.
  auto view = elector::of(sole.elector)->view();
  auto instance = view->instance();
  view->publish("sole", first, true, long_ago);
  h.tell(handle, int32_t{7});
  harness::await_exit(instance);
  await_idle();
  view->publish("sole", first, true, never);
  CHECK(h.ask<std::string>(handle, caf::get_atom_v) == "sole");
}

TEST_CASE("a singleton's handle may subscribe to its own member") {
  harness h;
  channel<leadership> news;
  candidate sole{h, "sole", 1};
  auto handle = h.own(
    causal::spawn_singleton(h.sys, sole.elector, [&](const leadership&) {
      return h.sys.spawn([news]() -> caf::behavior {
        return {[news](const leadership& x) { news.put(x); }};
      });
    }));
  h.tell(sole.elector, caf::subscribe_atom_v, handle);
  auto first = news.take();
  resign(h, sole);
  CHECK(news.take().vacant());
  CHECK(news.take().term > first.term);
  h.kill(handle);
}

TEST_CASE("a singleton that cannot deliver a request says why") {
  harness h;
  singleton_probe probe;
  candidate high{h, "high", 2};
  candidate low{h, "low", 1};
  auto handle = probe.singleton(h, low.elector);
  check_error(h.error_from(probe.singleton(h, low.elector), caf::get_atom_v),
              errc::invalid_argument, {"no singleton yet"});
  check_error(h.error_from(probe.singleton(h, low.subscriber), caf::get_atom_v),
              errc::invalid_argument, {"an election actor"});
  SECTION("too many wait") {
    for (size_t i = 0; i < causal::detail::singleton_buffer::max_size; ++i)
      h.tell(handle, int32_t{0});
    check_error(h.error_from(handle, caf::get_atom_v), errc::limit_reached,
                {"\"default\" has no instance", "10000 messages"});
  }
  SECTION("it has waited too long") {
    check_error(h.error_from(handle, caf::get_atom_v), errc::timeout,
                {"\"default\" has no instance", "10s"});
  }
  SECTION("the member leaves") {
    auto response = h.ask_later(handle, caf::make_message(caf::get_atom_v));
    h.kill(low.elector);
    check_error(harness::unpack<std::string>(response.take()).error(),
                errc::stopped, {"\"low\" has left"});
    harness::await_exit(handle);
  }
}
