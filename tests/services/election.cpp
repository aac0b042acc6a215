#include "support/harness.hpp"

using namespace test;
using causal::errc;
using causal::leadership;

namespace {

/// A member, and what its subscriber has been told.
struct candidate {
  candidate(harness& h, const std::string& name, int64_t priority,
            const std::string& election = "default")
    : elector(causal::spawn_election_actor(h.sys, {election, name, priority})),
      subscriber(
        h.spawn([to = elector, told = news](self_ptr self) -> caf::behavior {
          self->mail(caf::subscribe_atom_v).send(to);
          return {[=](const leadership& x) { told.put(x); }};
        })) {}

  /// Reads the news up to the election of `leader`.
  leadership await(const std::string& leader) const {
    for (;;)
      if (auto x = news.take(); x.leader == leader)
        return x;
  }

  channel<leadership> news;
  caf::actor elector;
  caf::actor subscriber;
};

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
