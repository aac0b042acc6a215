#include "envelope/stamp_stream.hpp"

#include "clock/stamp_codec.hpp"
#include "clock/tree_node.hpp"
#include "envelope/writing_order.hpp"
#include "support/gossip.hpp"

#include <catch2/catch.hpp>

using namespace causal;
using namespace causal::detail;

namespace {

using lifetime = stamp_writer::lifetime;

struct stream {
  explicit stream(lifetime x = lifetime::link) : writer(x) {}

  /// Returns what arrives.
  envelope carry(const envelope& x) {
    bytes.clear();
    whole = writer.write(x, bytes);
    total += bytes.size();
    byte_reader in{bytes};
    envelope result;
    if (auto problem = reader.read(in, result); !problem.empty() || !in.done())
      FAIL("the stamp is refused, or has stray bytes: " << problem);
    return result;
  }

  stamp carry(const stamp& x) { return carry({x, nullptr, {}, {}}).sent; }

  stamp_writer writer;
  stamp_reader reader;
  byte_buffer bytes;
  size_t total = 0;
  bool whole = true;
};

event_clock clock_of(uint64_t origin, uint64_t serial) {
  event_clock result{{origin_id{origin}, serial}, clock_mode::hybrid};
  result.tick({});
  return result;
}

/// Has `clock` hear from `count` new actors of `origin`, `step` serials apart.
void meet(event_clock& clock, uint64_t origin, size_t count, size_t step = 1) {
  for (size_t i = 0; i < count; ++i)
    clock.receive(clock_of(origin, i * step).now(), {});
}

std::string refusal_of(const byte_buffer& bytes) {
  byte_reader in{bytes};
  envelope env;
  return stamp_reader{}.read(in, env);
}

/// Flattens both stamps, which owes nothing to the stream.
bool have_same_bytes(const stamp& x, const stamp& y) {
  return stamp_codec::encode(x) == stamp_codec::encode(y);
}

} // namespace

TEST_CASE("a stream of differences yields each stamp as it was sent") {
  // With the most actors, senders lose their slots.
  auto actors = GENERATE(2U, 40U, 1500U);
  auto how = GENERATE(lifetime::link, lifetime::batch);
  CAPTURE(actors, how);
  test::seeded_random chance{actors};
  test::gossip source{actors};
  stream wire{how};
  for (int i = 0; i < 4000; ++i) {
    auto sent = source.next(chance);
    auto got = wire.carry(sent);
    REQUIRE(test::identical(got.sent, sent.sent));
    REQUIRE((got.sender_name ? *got.sender_name : "")
            == (sent.sender_name ? *sent.sender_name : ""));
  }
}

TEST_CASE("vectors that go back and forth between nodes stay exact") {
  auto seed = GENERATE(range(0U, 6U));
  CAPTURE(seed);
  test::seeded_random random{seed};
  constexpr size_t nodes = 3;
  constexpr size_t actors = 36;
  std::vector<event_clock> clocks;
  std::vector<std::array<uint64_t, actors>> truths(actors);
  for (size_t i = 0; i < actors; ++i) {
    // Neighbours in a row, and rows that are far apart.
    clocks.push_back(clock_of(1 + i % nodes, i * i * (1 + seed * 20)));
    truths[i][i] = 1;
  }
  std::array<stream, nodes * nodes> links;
  for (int step = 0; step < 3000; ++step) {
    // Most traffic is among a few, so that much of each vector stands still.
    auto pick = [&] { return random.below(random.one_in(8) ? actors : 5); };
    auto from = pick();
    auto to = pick();
    for (auto events = random.one_in(50) ? 300 : 1; events > 0; --events) {
      clocks[from].tick({});
      ++truths[from][from];
    }
    auto sent = clocks[from].now();
    if (from % nodes != to % nodes)
      sent = links.at(from % nodes * nodes + to % nodes).carry(sent);
    clocks[to].receive(sent, {});
    for (size_t i = 0; i < actors; ++i)
      truths[to][i] = std::max(truths[to][i], truths[from][i]);
    ++truths[to][to];
    auto seen = clocks[to].now().vector();
    for (size_t i = 0; i < actors; ++i)
      if (seen[clocks[i].owner()] != truths[to][i])
        FAIL("step " << step << " has a wrong entry for actor " << i);
  }
}

TEST_CASE("a batch writes what its vectors share once, in any order") {
  constexpr size_t actors = 5000;
  std::vector<stamp> ring{clock_of(1, 0).now()};
  while (ring.size() < actors) {
    auto next = clock_of(1, ring.size());
    next.receive(ring.back(), {});
    ring.push_back(next.now());
  }
  stream batch{lifetime::batch};
  test::seeded_random random{1};
  while (!ring.empty()) {
    auto sent = random.draw(ring);
    auto got = batch.carry(sent);
    if (ring.size() % 100 == 0)
      REQUIRE(have_same_bytes(got, sent));
  }
  // Flat, a stamp would take 5,000 bytes on average.
  CHECK(batch.total < 80 * actors);
}

TEST_CASE("the stamps of wandering tokens take fewer bytes in causal order") {
  test::seeded_random random{1};
  std::vector<event_clock> clocks;
  while (clocks.size() < 3000)
    clocks.push_back(clock_of(1, clocks.size()));
  std::vector<stamp> tokens(8);
  for (int hop = 0; hop < 6000; ++hop) {
    auto& holder = random.pick(clocks);
    auto& token = random.pick(tokens);
    holder.receive(token, {});
    token = holder.now();
  }
  auto stamp_at = [&](size_t i) -> auto& {
    return clocks[i].now();
  };
  stream by_actor{lifetime::batch};
  stream in_order{lifetime::batch};
  size_t next = 0;
  for (auto i : writing_order(clocks.size(), stamp_at)) {
    by_actor.carry(stamp_at(next++));
    in_order.carry(stamp_at(i));
  }
  CAPTURE(by_actor.total, in_order.total);
  CHECK(2 * in_order.total < by_actor.total);
}

TEST_CASE("a message from an actor that knows 200,000 others is small") {
  auto hub = clock_of(9, 1);
  meet(hub, 1, 200'000);
  auto client = clock_of(2, 1);
  stream there;
  stream back;
  for (int round = 0; round < 3000; ++round) {
    hub.tick({});
    client.receive(there.carry(hub.now()), {});
    hub.receive(clock_of(3, static_cast<uint64_t>(round)).now(), {});
    hub.receive(back.carry(client.now()), {});
    if (round > 0 && there.bytes.size() + back.bytes.size() > 200)
      FAIL("round " << round << " takes " << there.bytes.size() << " and "
                    << back.bytes.size() << " bytes");
  }
  CHECK(have_same_bytes(there.carry(hub.now()), hub.now()));
  CHECK(!client.now().pruned());
}

TEST_CASE("a link lets go of the vectors of senders that have gone quiet") {
  stream wire;
  tree_link watched;
  {
    auto quiet = clock_of(1, 1);
    meet(quiet, 2, 40);
    auto arrived = wire.carry(quiet.now());
    watched = tree_link::share(stamp_access::others(arrived).tree());
  }
  REQUIRE(watched);
  CHECK(!watched.unique());
  auto busy = clock_of(1, 2);
  for (uint64_t serial = 0; serial < 10'000; ++serial) {
    busy.receive(clock_of(3, serial).now(), {});
    wire.carry(busy.now());
  }
  CHECK(watched.unique());
}

TEST_CASE("a stream forgets to stay bounded, and prunes what cannot fit") {
  stream wire{lifetime::batch};
  auto clock = clock_of(9, 1);
  meet(clock, 1, stamp_stream::max_rows - 100, row_size);
  auto large = clock.now();
  auto other = clock_of(9, 2);
  meet(other, 2, 1000, row_size);
  wire.carry(other.now());
  wire.carry(large);
  // The budget has no room for the worst that this one could add.
  CHECK(have_same_bytes(wire.carry(large), large));
  CHECK(wire.bytes.size() > stamp_stream::max_rows);
  clock.receive(other.now(), {});
  auto got = wire.carry(clock.now());
  CHECK(!wire.whole);
  CHECK(got.pruned());
  CHECK(got == clock.now());
  CHECK(have_same_bytes(wire.carry(other.now()), other.now()));
}

TEST_CASE("a stream refuses a truncated, baseless or impossible stamp") {
  auto clock = clock_of(9, 1);
  meet(clock, 1, 40, 50);
  stream wire;
  wire.carry(clock.now());
  for (auto bytes = wire.bytes; !bytes.empty();) {
    bytes.pop_back();
    CHECK_THAT(refusal_of(bytes), Catch::Contains("truncated"));
  }
  wire.carry(clock.now());
  CHECK_THAT(refusal_of(wire.bytes), Catch::Contains("never sent"));
  // The fifth event of actor 1@9, with this vector.
  auto with = [](auto... vector) {
    return refusal_of(to_bytes(2, 0, 0, 9, 2, 5, 5, 0, 0, vector...));
  };
  CHECK(with(4, 1, 7, 0, 0, 1, 2, 10, 0).empty());
  CHECK_THAT(with(4, 1, 7, 0, 0, 1, 1, 10, 0), Catch::Contains("own past"));
  for (const auto& refusal : {
         with(4, 1, 7, 0, 0, 1, 2, 12, 0),       // A count above the counter.
         with(4, 1, 7, 0, 0, 2, 127, 2, 2, 0),   // A run beyond its row.
         with(1),                                // The same as no base.
         with(2, 0),                             // An unknown number.
         with(4, 0, 8, 0, 0, 13, 1, 7, 0, 0, 0), // One row in both halves.
         with(4, 2, 65, 9),                      // A gap of two origins.
       })
    CHECK_THAT(refusal, Catch::Contains("out of range"));
}

TEST_CASE("a damaged stream is refused or read, and does no harm") {
  test::seeded_random chance{1};
  test::gossip source{600};
  stamp_writer writer;
  byte_buffer good;
  for (int i = 0; i < 6000; ++i)
    if (auto x = source.next(chance); i >= 5990)
      writer.write(x, good);
  size_t refusals = 0;
  for (int round = 0; round < 1000; ++round) {
    auto bytes = good;
    chance.pick(bytes) = static_cast<uint8_t>(chance.below(16));
    byte_reader in{bytes};
    stamp_reader reader;
    auto clock = clock_of(1, 3);
    envelope env;
    while (in.remaining() > 0 && reader.read(in, env).empty())
      clock.receive(env.sent, {});
    refusals += in.done() ? 0 : 1;
    auto seen = clock.now().vector();
    for (const auto& [actor, count] : seen.entries())
      if (seen[actor] != count)
        FAIL("an entry is listed with one count, and looked up with another");
  }
  CHECK(refusals > 100);
}
