// Two nodes talk over a route that reorders and loses frames. What a link
// delivers must be what was sent, in order and without a gap.

#include "cluster/session_protocol.hpp"
#include "cluster/trailer.hpp"

#include "fuzz/receiver.hpp"
#include "support/fixture_file.hpp"
#include "support/gossip.hpp"

#include <catch2/catch.hpp>

using namespace causal::detail;

namespace {

constexpr unsigned patience = 4;

struct frame {
  byte_buffer trailer;
  /// The index of the message, if it is one.
  std::optional<size_t> message;
};

class talker final : public session_protocol::listener {
public:
  explicit talker(uint64_t origin)
    : talk(*this, {{"node", causal::origin_id{origin}}, true}, patience) {}

  void send_message(const envelope& env) {
    auto whole = true;
    on_the_way.push_back({talk.stamp(env, {}, whole), sent.size()});
    sent.push_back(env.sent);
  }

  void take(const frame& x) {
    auto parts = split_off_trailer(x.trailer.data(), x.trailer.size());
    REQUIRE(parts.problem.empty());
    talk.receive(parts.body, std::make_unique<load>(*this, x.message));
  }

  talker* other = nullptr;
  session_protocol talk;
  std::deque<frame> on_the_way;
  std::vector<causal::stamp> sent;
  std::set<size_t> delivered;
  std::set<size_t> refused;
  std::vector<byte_buffer> letters;
  std::vector<std::string> losses;
  bool is_up = false;

private:
  struct load final : cargo {
    load(talker& receiver, std::optional<size_t> index)
      : self(&receiver), message(index) {}

    void deliver(envelope& env) override {
      REQUIRE(self->is_up);
      REQUIRE(test::identical(env.sent, self->other->sent.at(*message)));
      REQUIRE(self->next_.value_or(*message) == *message);
      self->next_ = *message + 1;
      self->delivered.insert(*message);
    }

    void refuse(const std::string&) override {
      if (message)
        self->refused.insert(*message);
    }

    size_t size() const noexcept override { return 0; }

    talker* self;
    std::optional<size_t> message;
  };

  stream_id new_stream() override { return stream_id{++streams_}; }

  void transmit(const byte_buffer& trailer, bool) override {
    on_the_way.push_back({trailer, {}});
  }

  void on_open() override {}

  void on_up(const greeting&) override { is_up = true; }

  void on_down(const std::string& cause) override {
    is_up = false;
    next_.reset();
    losses.push_back(cause);
  }

  bool on_control_message(topic, byte_reader& in) override {
    letters.emplace_back(in.position(), in.position() + in.remaining());
    return true;
  }

  bool on_stamped(envelope&, byte_reader& notes) override {
    return notes.done();
  }

  uint64_t streams_ = 0;
  /// The only message that the present link may deliver next.
  std::optional<size_t> next_;
};

struct talkers {
  talkers() {
    a.other = &b;
    b.other = &a;
    a.talk.start();
    b.talk.start();
  }

  static void pass(talker& from, size_t index = 0) {
    auto at = from.on_the_way.begin() + static_cast<ptrdiff_t>(index);
    auto x = std::move(*at);
    from.on_the_way.erase(at);
    from.other->take(x);
  }

  void flush() {
    for (int n = 0; !a.on_the_way.empty() || !b.on_the_way.empty(); ++n) {
      REQUIRE(n < 10'000);
      pass(a.on_the_way.empty() ? b : a);
    }
  }

  /// Makes `steps` random moves. A fault is a tick or the loss of a frame.
  void chatter(test::seeded_random& chance, int steps, bool with_faults) {
    while (steps-- > 0) {
      auto& x = chance.one_in(2) ? a : b;
      auto waiting = x.on_the_way.size();
      if (with_faults && chance.one_in(10))
        x.talk.tick();
      else if (with_faults && waiting > 0 && chance.one_in(40))
        x.on_the_way.pop_front();
      else if (waiting == 0 || chance.one_in(3))
        x.send_message(source.next(chance));
      else
        pass(x, chance.one_in(4) ? chance.below(waiting) : 0);
    }
  }

  talker a{1};
  talker b{2};
  test::gossip source{10};
};

} // namespace

TEST_CASE("a conversation puts reordered frames back in order") {
  for (uint64_t seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    test::seeded_random chance{seed};
    talkers two;
    two.chatter(chance, 200, false);
    two.flush();
    for (const auto* x : {&two.a, &two.b}) {
      REQUIRE(x->delivered.size() == x->other->sent.size());
      REQUIRE(x->losses.empty());
    }
  }
}

TEST_CASE("after lost frames, a conversation starts afresh on both sides") {
  for (uint64_t seed = 0; seed < 500; ++seed) {
    CAPTURE(seed);
    test::seeded_random chance{seed};
    talkers two;
    two.chatter(chance, 300, true);
    for (unsigned i = 0; i < 4 * patience; ++i) {
      two.a.talk.tick();
      two.b.talk.tick();
      two.flush();
    }
    for (auto* x : {&two.a, &two.b}) {
      // Nobody may go on believing that a lost message has arrived.
      if (x->other->delivered.size() < x->sent.size())
        REQUIRE(!x->losses.empty());
      x->send_message(two.source.next(chance));
      two.flush();
      REQUIRE(x->other->delivered.count(x->sent.size() - 1) == 1);
    }
  }
}

TEST_CASE("a silent node is lost, and is back when it speaks") {
  talkers two;
  two.flush();
  for (unsigned i = 0; i < patience; ++i)
    two.a.talk.tick();
  CHECK(two.a.is_up);
  two.a.talk.tick();
  CHECK(two.a.losses == std::vector<std::string>{"has stopped answering"});
  two.b.talk.tick();
  two.flush();
  CHECK(two.a.is_up);
}

TEST_CASE("a goodbye holds although a heartbeat follows it") {
  talkers two;
  two.a.talk.say_goodbye();
  two.a.talk.tick();
  two.flush();
  CHECK(two.b.talk.has_left());
}

TEST_CASE("a long letter goes in pieces and arrives whole") {
  talkers two;
  byte_buffer letter(2 * session_protocol::piece_size + 1, 7);
  two.a.talk.send_control_message(topic{}, letter);
  CHECK(two.a.on_the_way.size() == 4);
  two.flush();
  CHECK(two.b.letters == std::vector<byte_buffer>{letter});
}

TEST_CASE("frames that wait for a missing one have a limit") {
  talkers two;
  two.flush();
  two.a.talk.tick();
  two.a.on_the_way.clear();
  byte_buffer letter(session_protocol::piece_size);
  for (size_t n = 0; n <= session_protocol::max_early_bytes;
       n += letter.size()) {
    two.a.talk.send_control_message(topic{}, letter);
    two.flush();
  }
  REQUIRE(two.b.losses.size() == 1);
  CHECK_THAT(two.b.losses[0], Catch::Contains("too much"));
}

TEST_CASE("version 1 of the wire format stays readable") {
  auto bytes = test::read_hex("fixtures/wire-v1.hex");
  test::receiver node;
  node.read(bytes.data(), bytes.size());
  CHECK(node.refusals.empty());
  CHECK(node.name == "127.0.0.1:4242");
  CHECK(node.letters == 3);
  REQUIRE(node.stamps.size() == 2);
  causal::actor_uid sender{causal::origin_id{77}, 5};
  causal::actor_uid known{causal::origin_id{88}, 300};
  CHECK(node.stamps[0].lamport() == 9);
  CHECK(node.stamps[1].lamport() == 12);
  CHECK(node.stamps[1].time().physical.time_since_epoch().count() == 990);
  CHECK(compare(node.stamps[1].vector(),
                causal::vector_clock{{sender, 6}, {known, 8}})
        == causal::order::equal);
}

TEST_CASE("damaged frames are refused or read, and do no harm") {
  auto good = test::read_hex("fixtures/wire-v1.hex");
  test::seeded_random chance{1};
  size_t refusals = 0;
  for (int i = 0; i < 5000; ++i) {
    auto bytes = good;
    for (auto n = 1 + chance.below(3); n > 0; --n)
      chance.pick(bytes) = static_cast<uint8_t>(chance.below(256));
    test::receiver node;
    node.read(bytes.data(), bytes.size());
    refusals += node.refusals.size();
    for (const auto& x : node.stamps)
      REQUIRE(compare(x, x) == causal::order::equal);
  }
  CHECK(refusals > 1000);
}
