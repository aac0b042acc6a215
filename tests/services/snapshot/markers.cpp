// Chandy–Lamport on real actors, and what both algorithms offer.

#include "services/restore/message_recorder.hpp"
#include "support/node.hpp"
#include "support/seeded_random.hpp"
#include "support/temporary_store.hpp"

using namespace test;

using causal::errc;
using causal::snapshot_algorithm;

namespace {

caf::actor spawn_snapshots(harness& h,
                           snapshot_algorithm algorithm
                           = snapshot_algorithm::chandy_lamport,
                           std::set<std::string> only = {}) {
  return causal::spawn_snapshot_actor(h.sys, {{}, algorithm, std::move(only)});
}

/// Passes money to its neighbours in ways that break their order.
class relay_account final : public causal::event_based_actor {
public:
  relay_account(caf::actor_config& cfg, size_t index)
    : event_based_actor(cfg), random_(index) {
    enroll("account-" + std::to_string(index), balance_);
  }

  caf::behavior make_behavior() override {
    set_default_handler(caf::skip);
    return {
      [this](std::vector<caf::actor>& neighbours) {
        neighbours_ = std::move(neighbours);
        for (const auto& x : neighbours_)
          declare_channel(x);
      },
      [this](int32_t amount) {
        balance_ += amount;
        pay();
        if (random_.one_in(5))
          skip_for_a_while();
      },
    };
  }

  void on_exit() override { neighbours_.clear(); }

private:
  void pay() {
    auto amount = balance_ / 3;
    balance_ -= amount;
    const auto& to = random_.pick(neighbours_);
    if (auto choice = random_.below(4);
        choice == 0 && !port::await_loses_urgent_messages)
      mail(amount).urgent().send(to);
    else if (choice == 1)
      mail(amount).delay(200us).send(to);
    else
      mail(amount).send(to);
  }

  /// Skips all money meanwhile.
  void skip_for_a_while() {
    mail(caf::tick_atom_v).delay(200us).send(caf::actor{this});
    become(caf::keep_behavior,
           caf::behavior{[this](caf::tick_atom) { unbecome(); }});
  }

  int32_t balance_ = 1000;
  std::vector<caf::actor> neighbours_;

  seeded_random random_;
};

/// Has each of two actors declare a channel to the other, if `both_ways`.
std::array<caf::actor, 2> spawn_pair(harness& h, const std::string& first,
                                     const std::string& second,
                                     bool both_ways = true) {
  channel<caf::actor> handle;
  auto x = spawn_recorder<caf::detached>(
    h, {first, [=](message_recorder& self) {
          self.declare_channel(self.partner = handle.take());
        }});
  auto y = spawn_recorder(h, {second, [=](message_recorder& self) {
                                self.declare_channel(
                                  both_ways ? x : caf::actor{&self});
                              }});
  handle.put(y);
  return {x, y};
}

} // namespace

TEST_CASE(
  "markers find all the money on one node and on three, asked from all") {
  auto size = GENERATE(1U, 3U);
  std::array<reserved_port, 3> ports;
  std::deque<node> nodes;
  lines earlier;
  for (size_t i = 0; i < size; ++i) {
    nodes.emplace_back(at(ports[i], earlier));
    node::value_of(causal::await_peers(nodes.back().sys, patience));
    earlier.push_back(ports[i].address());
  }
  constexpr size_t count = 9;
  auto home = [&](size_t i) -> node& { return nodes[i % count / 2 % size]; };
  std::vector<caf::actor> all;
  for (size_t i = 0; i < count; ++i)
    all.push_back(home(i).own(home(i).sys.spawn<relay_account>(i)));
  for (size_t i = 0; i < count; ++i) {
    std::vector<caf::actor> next;
    for (auto j : {i + 1, i + 4})
      next.push_back(&home(i) == &home(j)
                       ? all[j % count]
                       : home(i).import(home(j), all[j % count]));
    home(i).ask_later(all[i], caf::make_message(next)).take();
  }
  for (size_t i = 0; i < count; ++i)
    home(i).tell(all[i], 0);
  size_t in_flight = 0;
  for (int round = 0; round < 20 || in_flight < 100; ++round) {
    std::vector<channel<caf::message>> responses;
    for (auto& x : nodes)
      for (auto algorithm :
           {snapshot_algorithm::chandy_lamport, snapshot_algorithm::colouring})
        responses.push_back(
          x.ask_later(spawn_snapshots(x, algorithm),
                      caf::make_message(causal::take_atom_v)));
    for (const auto& response : responses) {
      auto snap
        = node::value_of(node::unpack<causal::snapshot>(response.take()));
      REQUIRE(money_in(snap) == 1000 * count);
      REQUIRE(to_string(check_cut(snap.stamps())) == "consistent");
      in_flight += snap.in_flight().size();
    }
  }
}

TEST_CASE("markers pass over a stuck actor outside the graph") {
  harness h;
  auto both = spawn_pair(h, "a", "b");
  gate stuck;
  auto off_graph = h.spawn([stuck](self_ptr) -> caf::behavior {
    return {[stuck](caf::ok_atom) { stuck.pass(); }};
  });
  h.tell(off_graph, caf::ok_atom_v);
  stuck.await_arrival();
  CHECK(h.ask<causal::snapshot>(spawn_snapshots(h), causal::take_atom_v).names()
        == lines{"a", "b"});
  stuck.open();
}

TEST_CASE("markers record what was sent before the first declaration") {
  harness h;
  auto early = spawn_skipping_recorder(h, "early", [](message_recorder& self) {
    self.mail(1).send(caf::actor{&self});
    self.mail(2).delay(1h).send(caf::actor{&self});
    self.declare_channel(caf::actor{&self});
  });
  auto off_graph = h.run([early](self_ptr self) { self->mail(3).send(early); });
  CHECK(
    in_flight(h.ask<causal::snapshot>(spawn_snapshots(h), causal::take_atom_v))
    == lines{"early>early:1", "early>early:2"});
}

TEST_CASE("a graph that misses a message or a marker is refused by name") {
  harness h;
  auto refuses = [&](std::initializer_list<const char*> words) {
    check_error(h.error_from(spawn_snapshots(h), causal::take_atom_v),
                errc::broken_graph, words);
  };
  SECTION("no graph") {
    refuses({"no actor has declared"});
  }
  SECTION("a channel in one direction only") {
    auto both = spawn_pair(h, "a", "b", false);
    refuses({R"(no marker from "b" can reach "a")"});
  }
  SECTION("an enrolled actor without channels") {
    auto both = spawn_pair(h, "a", "b");
    auto isolated = spawn_recorder(h, {"hermit"});
    refuses({"no marker can leave \"hermit\""});
    auto limited
      = spawn_snapshots(h, snapshot_algorithm::chandy_lamport, {"a", "b"});
    CHECK(h.ask<causal::snapshot>(limited, causal::take_atom_v).names().size()
          == 2);
  }
  SECTION("a channel to a plain actor") {
    auto plain = h.spawn([](caf::event_based_actor*) -> caf::behavior {
      return {[](int32_t) {}};
    });
    auto a = spawn_recorder(h, {"a", [plain](message_recorder& self) {
                                  self.declare_channel(plain);
                                }});
    refuses({"\"a\" has a channel to \"#"});
  }
  SECTION("a send outside the graph, whether handled or still in flight") {
    auto how = GENERATE(as<std::string>{}, "handled", "skipped", "delayed");
    CAPTURE(how);
    channel<message_recorder::entry> diary;
    auto to = spawn_recorder(h, {"b",
                                 [](message_recorder& self) {
                                   self.declare_channel(caf::actor{&self});
                                 },
                                 diary, how == "skipped"});
    // Waits until "b" has initialized, and so has enrolled its name.
    h.value_of(causal::detail::list_enrolled(h.sys, patience));
    auto from = spawn_recorder(
      h, {"a", [=](message_recorder& self) {
            self.declare_channel(caf::actor{&self});
            self.mail(1).delay(how == "delayed" ? 1h : 0h).send(to);
          }});
    if (how == "handled")
      diary.take();
    refuses({R"("a" has sent to "b")", "outside the declared"});
  }
}

TEST_CASE_METHOD(temporary_store,
                 "channels outlive a restore, and not their receiver") {
  {
    harness h;
    auto both = spawn_pair(h, "a", "b");
    save(h);
  }
  harness h;
  auto restoration = begin(h);
  auto a = spawn_recorder(h, must_be_restored("a"));
  auto b = spawn_recorder(h, must_be_restored("b"));
  h.value_of(restoration.finish());
  auto snapshots = spawn_snapshots(h);
  CHECK(h.ask<causal::snapshot>(snapshots, causal::take_atom_v).names()
        == lines{"a", "b"});
  h.kill(b);
  for (int i = 0; i < 2; ++i)
    eventually([&] {
      return h.ask<causal::snapshot>(snapshots, causal::take_atom_v).names()
             == lines{"a"};
    });
}

TEST_CASE("a snapshot can be limited to names, and read by channel") {
  snapshot_harness h;
  auto x = h.keep("x", 1);
  auto bomb = h.keep("bomb", throwing_value{});
  auto send_all = [=](message_recorder& self) {
    self.mail(1).delay(1h).send(x);
    self.mail(2).send(x);
    self.mail(3).urgent().send(x);
    self.mail(4).send(bomb);
  };
  std::array senders{spawn_recorder(h, {"y", send_all}),
                     spawn_recorder(h, {"z", send_all})};
  auto limited = [&](std::set<std::string> only) {
    return spawn_snapshots(h, snapshot_algorithm::colouring, std::move(only));
  };
  auto snap = h.ask<causal::snapshot>(limited({"x", "y"}), causal::take_atom_v);
  CHECK(snap.names() == lines{"x", "y"});
  CHECK(snap.in_flight().size() == 6);
  std::vector<int32_t> numbers;
  for (const auto& message : snap.in_flight("y", "x"))
    numbers.push_back(message.content.get_as<int32_t>(0));
  CHECK(numbers == std::vector{1, 2, 3});
  check_error(h.error_from(limited({"x", "w"}), causal::take_atom_v),
              errc::unknown_name, {"\"w\""});
}

TEST_CASE(
  "subscribers on every node get each snapshot, also beyond a neighbour") {
  std::array<reserved_port, 3> ports;
  std::array<node, 3> chain{node{at(ports[0], {ports[1].address()})},
                            node{at(ports[1], {ports[2].address()})},
                            node{at(ports[2])}};
  std::array<channel<causal::snapshot>, 3> results;
  std::vector<caf::actor> listeners;
  for (size_t i = 0; i < chain.size(); ++i) {
    auto& x = chain[i];
    x.value_of(causal::await_peers(x.sys, patience));
    x.keep(std::to_string(i), 1);
    listeners.push_back(x.spawn([to = results[i]](self_ptr) -> caf::behavior {
      return {[to](const causal::snapshot& snap) { to.put(snap); }};
    }));
    x.ask_later(x.snapshots,
                caf::make_message(caf::subscribe_atom_v, listeners.back()))
      .take();
  }
  for (auto& starter : chain) {
    auto number = starter.take().number();
    for (const auto& result : results) {
      auto snap = result.take();
      CHECK((snap.number() == number && snap.names() == lines{"0", "1", "2"}));
    }
  }
}
