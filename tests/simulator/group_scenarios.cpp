// Ordered groups in scripted scenarios, one for each rule of the protocol.

#include "base/bytes.hpp"
#include "simulator/group_world.hpp"
#include "support/fixture_file.hpp"

#include "clock/event_clock.hpp"

#include <catch2/catch.hpp>

using namespace test;
using namespace causal::detail;

using causal::group_order;
using causal::group_status;

namespace {

using ids = std::vector<group_world::message_id>;

/// Members a, b and c on the nodes 0, 1 and 2.
struct trio : group_world {
  explicit trio(group_order order) : group_world({3, order}) { run(); }

  void lose(size_t node) {
    crash(node);
    for (size_t other = 0; other < nodes(); ++other)
      notice(other, node);
  }

  actor& a = join(0);
  actor& b = join(1);
  actor& c = join(2);
  const std::set<std::pair<size_t, size_t>> a_to_c{{0, 2}};
};

struct bare_payloads final : payload_codec {
  void write(const group_message& x, byte_buffer& out) override {
    x.past.write(out);
  }

  void read(byte_reader& in, group_message& x) override {
    x.past = group_past::read(in);
  }
};

} // namespace

TEST_CASE("a message over a slow link is handled before its effect") {
  trio w{GENERATE(group_order::causal, group_order::total)};
  auto first = *w.send(w.a, &w.c);
  SECTION("through a member") {
    w.send(w.a, &w.b);
    w.settle(w.a_to_c);
    w.tell(w.a, w.b);
  }
  SECTION("through an outsider") {
    auto& outsider = w.add_outsider(0);
    w.tell(w.a, outsider);
    w.tell(outsider, w.b);
  }
  auto second = *w.send(w.b, &w.c);
  w.settle(w.a_to_c);
  CHECK(w.c.handled.empty());
  w.settle();
  CHECK(w.c.handled == ids{first, second});
}

TEST_CASE("in causal order, a message waits only for its causes") {
  trio w{group_order::causal};
  auto& neighbour = w.join(1);
  w.run();
  SECTION("not for a concurrent one, even from its own node") {
    w.send(w.a, &w.c);
    w.tell(w.a, w.b);
    w.send(w.b, &w.c);
  }
  SECTION("not for one to another member") {
    w.send(w.a, &neighbour);
  }
  w.settle(w.a_to_c);
  auto unhindered = *w.send(neighbour, &w.c);
  w.settle(w.a_to_c);
  CHECK(w.c.handled == ids{unhindered});
}

TEST_CASE("survivors handle a lost member's last message if one has it") {
  trio w{GENERATE(group_order::causal, group_order::total)};
  auto last = *w.send(w.a);
  w.settle(w.a_to_c);
  w.send(w.a);
  w.lose(0);
  auto meanwhile = *w.send(w.c);
  w.run();
  CHECK(w.c.view_size == 2);
  CHECK_THAT(w.b.state, Catch::UnorderedEquals(ids{last, meanwhile}));
  CHECK_THAT(w.c.state, Catch::UnorderedEquals(ids{last, meanwhile}));
}

TEST_CASE("an answer to a multicast that no survivor has is dropped too") {
  group_world w{{5, group_order::causal}};
  std::vector<group_world::actor*> all;
  for (size_t i = 0; i < 5; ++i)
    all.push_back(&w.join(i));
  w.run();
  std::set<std::pair<size_t, size_t>> slow{{0, 2}, {0, 3}, {0, 4}};
  w.send(*all[0]);
  w.settle(slow);
  w.send(*all[1]);
  w.settle(slow);
  CHECK(w.held_back(2) == 1);
  for (size_t lost : {0U, 1U}) {
    w.crash(lost);
    for (size_t other = 2; other < 5; ++other)
      w.notice(other, lost);
  }
  w.run();
  CHECK((all[2]->view_size == 3 && all[2]->state.empty()));
}

TEST_CASE("a minority stops, says so, and comes back with the group's state") {
  trio w{GENERATE(group_order::causal, group_order::total)};
  for (size_t other : {0U, 1U}) {
    w.cut(2, other);
    w.notice(2, other);
    w.notice(other, 2);
  }
  w.send(w.c);
  w.run();
  CHECK(w.c.status == group_status::stalled);
  CHECK(!w.send(w.c));
  auto missed = *w.send(w.a);
  w.run();
  CHECK(w.b.state == ids{missed});
  w.connect_all();
  w.run();
  CHECK((w.c.status == group_status::active && w.c.state == ids{missed}));
}

TEST_CASE("of two halves, the one with the oldest member goes on") {
  group_world w{{2}};
  auto& oldest = w.join(0);
  w.run();
  auto& younger = w.join(1);
  w.run();
  w.cut(0, 1);
  w.notice(0, 1);
  w.notice(1, 0);
  w.run();
  CHECK((oldest.status == group_status::active && oldest.view_size == 1));
  CHECK(younger.status == group_status::stalled);
}

TEST_CASE("a sender is refused at its limit, and can go on later") {
  trio w{GENERATE(group_order::causal, group_order::total)};
  size_t accepted = 0;
  for (; w.send(w.a); ++accepted)
    w.settle(w.a_to_c);
  CHECK(accepted == group_world::settings{}.max_held);
  w.run();
  CHECK(w.c.state.size() == accepted);
  CHECK(w.send(w.a));
}

TEST_CASE("members work on while a newcomer waits for its state") {
  trio w{GENERATE(group_order::causal, group_order::total)};
  w.leave(w.c);
  auto before = *w.send(w.b);
  w.run();
  auto& late = w.join(2);
  // The donor is busy, so only the others' mail is handled.
  auto pump = [&w] {
    for (int round = 0; round < 20; ++round) {
      for (size_t x = 0; x < 3; ++x) {
        w.tick(x);
        w.flush(x);
        for (size_t y = 0; y < 3; ++y)
          while (w.carry(x, y))
            ;
      }
    }
  };
  pump();
  auto meanwhile = *w.send(w.b);
  pump();
  CHECK((late.mailbox.empty() && w.held_back(2) == 1));
  w.run();
  CHECK(late.state == ids{before, meanwhile});
}

TEST_CASE("no group is founded while a node is away") {
  group_world w{{3}};
  w.cut(0, 2);
  w.notice(0, 2);
  auto& x = w.join(0);
  w.run();
  CHECK(!x.view);
  w.connect_all();
  w.run();
  CHECK(x.view);
}

TEST_CASE("a group that moves between two answers is not founded again") {
  group_world w{{3}};
  auto& first = w.join(0);
  w.run();
  const std::set<std::pair<size_t, size_t>> slow{{2, 0}};
  auto& founder = w.join(1);
  auto& late = w.join(2);
  w.flush(2);
  w.carry(2, 1);
  w.settle(slow);
  w.leave(first);
  for (int round = 0; round < 5; ++round) {
    w.settle(slow);
    w.tick(0);
  }
  REQUIRE(founder.view_size == 1);
  w.run();
  CHECK((late.view == founder.view && late.view_size == 2));
}

TEST_CASE("a late join request does not bring back members that have gone") {
  group_world w{{3}};
  auto& a = w.join(0);
  w.run();
  w.join(1);
  w.run();
  const std::set<std::pair<size_t, size_t>> slow{{2, 1}};
  std::vector newcomers{&w.join(2), &w.join(2), &w.join(2)};
  w.flush(2);
  w.carry(2, 1);
  w.settle(slow);
  REQUIRE(a.view_size == 5);
  for (auto* x : newcomers)
    w.leave(*x);
  for (int round = 0; round < 30; ++round) {
    w.settle(slow);
    w.tick(0);
  }
  REQUIRE(a.view_size == 2);
  // Node 1 starts its ballot before it hears that the newcomers have gone.
  while (w.carry(2, 1)) {
    for (int round = 0; round < 3; ++round) {
      w.tick(1);
      w.settle(slow);
    }
  }
  w.run();
  CHECK((a.status == group_status::active && a.view_size == 2));
}

TEST_CASE("a newcomer that is let in twice does not enter the first view") {
  group_world w{{3}};
  auto& a = w.join(0);
  w.join(0);
  w.run();
  w.join(1);
  w.run();
  const std::set<std::pair<size_t, size_t>> slow{{0, 2}, {1, 2}};
  auto request_unanswered = [&] {
    w.flush(2);
    while (w.carry(2, 0) || w.flush(0) || w.carry(0, 2))
      ;
    w.settle(slow);
  };
  w.join(2);
  request_unanswered();
  REQUIRE(a.view_size == 4);
  w.cut(0, 2);
  w.notice(0, 2);
  while (w.tick(0))
    w.settle(slow);
  REQUIRE(a.view_size == 3);
  for (int i = 0; i < 4; ++i)
    w.join(2);
  w.connect(0, 2);
  request_unanswered();
  REQUIRE(a.view_size == 8);
  w.settle({{0, 2}});
  w.run();
  CHECK((a.status == group_status::active && a.view_size == 8));
}

TEST_CASE("a group is founded anew by the node that has its latest state") {
  group_world w{{3}};
  w.join(0);
  w.join(0);
  w.run();
  auto& holder = w.join(1);
  w.run();
  auto has_state = GENERATE(false, true);
  auto& other = w.join(2, has_state);
  w.run();
  if (has_state)
    w.leave(other);
  w.run();
  w.crash(0);
  w.connect_all();
  w.run();
  REQUIRE(holder.status == group_status::stalled);
  w.leave(holder);
  w.leave(other);
  auto& founder = w.join(1);
  w.join(0);
  w.join(2, has_state);
  w.run();
  CHECK(w.view_at(1).members().at(0)->name == founder.name);
}

TEST_CASE("a message to a newcomer outlasts the view that it came in") {
  group_world w{{2, GENERATE(group_order::causal, group_order::total)}};
  auto& donor = w.join(0);
  w.run();
  auto& late = w.join(1);
  // The donor is busy, so its mail waits.
  auto pump = [&w] {
    while (w.flush(0) || w.flush(1) || w.carry(0, 1) || w.carry(1, 0))
      ;
  };
  pump();
  auto greeting = *w.send(donor, &late);
  pump();
  CHECK(!w.send(late));
  SECTION("when another joins") {
    w.join(0);
  }
  SECTION("when no state is left to wait for") {
    w.leave(donor);
  }
  pump();
  w.run();
  CHECK(late.handled == ids{greeting});
}

TEST_CASE("an endpoint refuses a decision that does not fit its members") {
  trio w{group_order::total};
  auto next = w.view_at(1);
  next.number = successor(next.number);
  auto& own = next.endpoints[*next.rank_hosting(*next.id_of(w.b.name))];
  SECTION("without them") {
    own.node = causal::origin_id{999};
  }
  SECTION("with another ID") {
    own.members[0].id = next.last_member = member_number{9};
  }
  SECTION("with one of them twice") {
    own.members.push_back(own.members[0]);
  }
  view_decision forged{next, std::vector<message_range>(3), 0b111};
  CHECK(!w.forge(0, 1,
                 {{}, {}, next.group, next.number, packets::install{forged}}));
  auto sent = *w.send(w.b);
  w.run();
  CHECK(w.c.state == ids{sent});
}

TEST_CASE("a past that names a far view does not cause endless view changes") {
  group_world w{{1}};
  auto& x = w.join(0);
  w.run();
  x.past.add({x.view->first, view_number{INT64_MAX}, {}, {}, {}});
  auto sent = *w.send(x);
  w.run();
  CHECK(x.state == ids{sent});
}

TEST_CASE("group packets of version 1 are read, and refused if truncated") {
  auto bytes = read_hex("fixtures/group-packet-v1.hex");
  bare_payloads payloads;
  byte_reader in{bytes};
  auto packet = read_packet(in, payloads);
  REQUIRE(packet);
  const auto& what = std::get<packets::install>(packet->body).what;
  CHECK(what.next.id_of("west") == member_number{4});
  CHECK(what.final_messages.at(0).messages.at(0).past.find(group_id{9})->time
        == group_time{7});
  byte_buffer again;
  write_packet(*packet, payloads, again);
  CHECK(again == bytes);
  for (size_t size = 0; size < bytes.size(); ++size) {
    byte_reader truncated{bytes.data(), size};
    CHECK(!read_packet(truncated, payloads));
  }
}

TEST_CASE("a packet whose ballot is out of range is refused") {
  auto is_read = [](paxos_ballot ballot) {
    bare_payloads payloads;
    byte_buffer bytes;
    write_packet({{}, {}, {}, {}, packets::prepare{ballot}}, payloads, bytes);
    byte_reader in{bytes};
    return read_packet(in, payloads).has_value();
  };
  CHECK(is_read({INT64_MAX, max_group_nodes - 1}));
  CHECK(!is_read({1, max_group_nodes}));
  CHECK(!is_read({UINT64_MAX, 0}));
}

TEST_CASE("a past forgets the group that has been quiet the longest") {
  group_past past;
  for (uint64_t i = 0; i <= group_past::max_groups; ++i) {
    std::chrono::seconds touched{i == 3 ? 1 : 2};
    past.add({group_id{i}, {}, {}, causal::wall_time{touched}, {}});
  }
  CHECK(
    (past.find(group_id{0}) != nullptr && past.find(group_id{3}) == nullptr));
}

TEST_CASE("a past follows stamps, and a merge leaves its copies alone") {
  auto clock_with = [](uint64_t serial) {
    event_clock clock{{causal::origin_id{1}, serial}, clock_mode::lamport};
    group_past past;
    past.add({group_id{serial}, {}, {}, {}, {}});
    clock.attachment() = std::move(past).to_attachment();
    clock.tick({});
    return clock;
  };
  auto sender = clock_with(1);
  auto receiver = clock_with(2);
  group_past before{receiver.attachment()};
  receiver.receive(sender.now(), {});
  group_past after{stamp_access::attachment(receiver.now())};
  CHECK((after.find(group_id{1}) && after.find(group_id{2})));
  CHECK(before.find(group_id{1}) == nullptr);
  // A past that includes the receiver's is shared, and not copied.
  sender.receive(receiver.now(), {});
  CHECK(sender.attachment().same_as(receiver.attachment()));
}
