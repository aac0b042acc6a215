#include "envelope/stamp_stream.hpp"

#include "support/gossip.hpp"

#include <catch2/catch.hpp>

using namespace causal;
using namespace causal::detail;

namespace {

struct stream {
  /// Returns what arrives.
  envelope carry(const envelope& x) {
    bytes.clear();
    whole = writer.write(x, bytes);
    byte_reader in{bytes};
    envelope result;
    REQUIRE(reader.read(in, result).empty());
    REQUIRE(in.done());
    return result;
  }

  stamp_writer writer;
  stamp_reader reader;
  byte_buffer bytes;
  bool whole = true;
};

/// Has `clock` hear from `count` new actors of `origin`.
void meet(event_clock& clock, uint64_t origin, size_t count) {
  for (size_t i = 0; i < count; ++i) {
    event_clock other{{origin_id{origin}, i}, clock_mode::hybrid};
    other.tick({});
    clock.receive(other.now(), {});
  }
}

std::string refusal_of(const byte_buffer& bytes) {
  byte_reader in{bytes};
  envelope env;
  return stamp_reader{}.read(in, env);
}

} // namespace

TEST_CASE("a stream of differences yields each stamp as it was sent") {
  // With the most actors, senders lose their slots.
  auto actors = GENERATE(2U, 40U, 1500U);
  CAPTURE(actors);
  test::seeded_random chance{actors};
  test::gossip source{actors};
  stream wire;
  for (int i = 0; i < 4000; ++i) {
    auto sent = source.next(chance);
    auto got = wire.carry(sent);
    REQUIRE(test::identical(got.sent, sent.sent));
    REQUIRE((got.sender_name ? *got.sender_name : "")
            == (sent.sender_name ? *sent.sender_name : ""));
  }
}

TEST_CASE("a stream forgets to stay bounded, and prunes what cannot fit") {
  stream wire;
  for (uint64_t origin = 1; origin <= 3; ++origin) {
    event_clock clock{{origin_id{9}, origin}, clock_mode::hybrid};
    meet(clock, origin, stamp_stream::max_entries / 2 + 1);
    envelope sent{clock.now(), nullptr, {}, {}};
    CHECK(test::identical(wire.carry(sent).sent, clock.now()));
    if (origin < 3)
      continue;
    meet(clock, 4, stamp_stream::max_entries + 1);
    auto got = wire.carry({clock.now(), nullptr, {}, {}}).sent;
    CHECK(!wire.whole);
    CHECK(got.pruned());
    CHECK(got == clock.now());
    CHECK(test::identical(wire.carry(sent).sent, sent.sent));
  }
}

TEST_CASE("a stream refuses a truncated, baseless or oversized stamp") {
  event_clock clock{{origin_id{9}, 1}, clock_mode::hybrid};
  meet(clock, 1, 5);
  stream wire;
  wire.carry({clock.now(), nullptr, {}, {}});
  for (auto bytes = wire.bytes; !bytes.empty();) {
    bytes.pop_back();
    CHECK_THAT(refusal_of(bytes), Catch::Contains("truncated"));
  }
  wire.carry({clock.now(), nullptr, {}, {}});
  CHECK_THAT(refusal_of(wire.bytes), Catch::Contains("never sent"));
  CHECK_THAT(refusal_of(to_bytes(2, 0, 0, 9, 2, 5, 5, 0, 0, 1'000'000'000)),
             Catch::Contains("1000000000 vector entries"));
  CHECK_THAT(refusal_of(to_bytes(2, 0, 0, 9, 2, 5, 5, 0, 0, 1, 0, 0, 5)),
             Catch::Contains("its own past"));
}
