// Two nodes hold a session over a route that reorders and loses frames. What a
// link delivers must be what was sent, in order and without a gap.

#include "cluster/session_protocol.hpp"
#include "base/record_codec.hpp"
#include "cluster/trailer.hpp"

#include "fuzz/receiver.hpp"
#include "support/fixture_file.hpp"
#include "support/gossip.hpp"

#include <catch2/catch.hpp>

using namespace causal::detail;

namespace {

constexpr unsigned timeout_ticks = 4;

std::set<topic> required_topics() {
  std::set<topic> result;
  for (uint8_t number = 0; number < first_optional_topic; ++number)
    result.insert(topic{number});
  return result;
}

struct frame {
  byte_buffer trailer;
  /// The index of the message, if it is one.
  std::optional<size_t> message;
};

struct bulk_record {
  topic about{};
  bulk_message blocks;
  bool is_cancelled = false;
  bool has_arrived = false;
};

std::string_view noise() {
  static const auto bytes = [] {
    test::seeded_random chance{0};
    std::string result(4 * bulk_window, '\0');
    for (auto& x : result)
      x = static_cast<char>(chance.below(128));
    return result;
  }();
  return bytes;
}

class session_end final : public session_protocol::listener {
public:
  session_end(uint64_t origin, std::set<topic> topics)
    : protocol(*this,
               {{"node", causal::origin_id{origin}}, true, std::move(topics)},
               timeout_ticks) {}

  void send_message(const envelope& env) {
    auto whole = true;
    in_transit.push_back({protocol.stamp(env, {}, whole), sent.size()});
    sent.push_back(env.sent);
  }

  /// Its first block numbers it, and the others are cut from `noise`.
  void send_bulk(topic about, const std::vector<size_t>& sizes) {
    auto number = bulk_sent.size();
    bulk_message blocks{byte_block::adopt(encode(number))};
    for (auto size : sizes)
      blocks.emplace_back(nullptr,
                          noise().substr(number + blocks.size(), size));
    bulk_sent.push_back({about, blocks});
    protocol.send_bulk_message(about, std::move(blocks), [this, number] {
      return !bulk_sent[number].is_cancelled;
    });
  }

  /// The bytes that a frame which was sent now would have ahead of it.
  size_t bytes_in_transit() const {
    size_t sum = 0;
    for (const auto& x : in_transit)
      sum += x.message ? 0 : x.trailer.size();
    return sum;
  }

  void take(const frame& x) {
    auto parts = split_off_trailer(x.trailer.data(), x.trailer.size());
    REQUIRE(parts.problem.empty());
    if (parts.version != wire_version)
      protocol.receive_other_version(parts.version, parts.body);
    else
      protocol.receive(parts.body, std::make_unique<payload>(*this, x.message));
  }

  session_end* other = nullptr;
  session_protocol protocol;
  std::deque<frame> in_transit;
  std::vector<causal::stamp> sent;
  std::set<size_t> delivered;
  std::set<size_t> refused;
  std::vector<byte_buffer> control_messages;
  std::vector<bulk_record> bulk_sent;
  size_t bulk_progress = 0;
  std::vector<std::string> losses;
  /// For each `on_refused`, the name and the cause.
  std::vector<std::string> refusals;
  bool is_up = false;

private:
  struct payload final : frame_payload {
    payload(session_end& receiver, std::optional<size_t> index)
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

    session_end* self;
    std::optional<size_t> message;
  };

  stream_id new_stream() override { return stream_id{++streams_}; }

  void transmit(const byte_buffer& trailer, bool) override {
    in_transit.push_back({trailer, {}});
  }

  void on_open() override {}

  void on_up(const node_hello&) override { is_up = true; }

  void on_refused(const std::optional<node_hello>& x,
                  const std::string& cause) override {
    refusals.push_back((x ? x->identity.name : "?") + ' ' + cause);
  }

  void on_down(const std::string& cause) override {
    is_up = false;
    next_.reset();
    latest_bulk_.clear();
    losses.push_back(cause);
  }

  bool on_control_message(topic, byte_reader& in) override {
    control_messages.emplace_back(in.position(),
                                  in.position() + in.remaining());
    return true;
  }

  bool on_bulk_message(topic about, bulk_message blocks) override {
    auto number = reader_of(blocks.at(0).view()).varint();
    auto& original = other->bulk_sent.at(number);
    REQUIRE(about == original.about);
    REQUIRE(std::equal(blocks.begin(), blocks.end(), original.blocks.begin(),
                       original.blocks.end(),
                       [](auto& x, auto& y) { return x.view() == y.view(); }));
    // Within a link, a topic skips only what was cancelled.
    if (auto latest = latest_bulk_.find(about); latest != latest_bulk_.end()) {
      REQUIRE(latest->second < number);
      for (auto i = latest->second + 1; i < number; ++i)
        REQUIRE((other->bulk_sent[i].about != about
                 || other->bulk_sent[i].is_cancelled));
    }
    latest_bulk_[about] = number;
    REQUIRE(!std::exchange(original.has_arrived, true));
    return true;
  }

  void on_bulk_progress(topic) override { ++bulk_progress; }

  bool on_stamped(envelope&, byte_reader& piggybacks) override {
    return piggybacks.done();
  }

  uint64_t streams_ = 0;
  /// The only message that the present link may deliver next.
  std::optional<size_t> next_;
  std::map<topic, size_t> latest_bulk_;
};

struct session_pair {
  explicit session_pair(std::set<topic> of_a = required_topics(),
                        std::set<topic> of_b = required_topics())
    : a(1, std::move(of_a)), b(2, std::move(of_b)) {
    a.other = &b;
    b.other = &a;
    a.protocol.start();
    b.protocol.start();
  }

  static void pass(session_end& from, size_t index = 0) {
    auto at = from.in_transit.begin() + static_cast<ptrdiff_t>(index);
    auto x = std::move(*at);
    from.in_transit.erase(at);
    from.other->take(x);
  }

  void flush() {
    for (int n = 0; !a.in_transit.empty() || !b.in_transit.empty(); ++n) {
      REQUIRE(n < 10'000);
      pass(a.in_transit.empty() ? b : a);
    }
  }

  /// Makes `steps` random moves. A fault is a tick or the loss of a frame.
  void run_randomly(test::seeded_random& chance, int steps, bool with_faults) {
    while (steps-- > 0) {
      auto& x = chance.one_in(2) ? a : b;
      auto waiting = x.in_transit.size();
      if (with_faults && chance.one_in(10))
        x.protocol.tick();
      else if (with_faults && waiting > 0 && chance.one_in(40))
        x.in_transit.pop_front();
      else if (has_bulk && chance.one_in(25))
        send_or_cancel_bulk(x, chance);
      else if (waiting == 0 || chance.one_in(has_bulk ? 10 : 3))
        x.send_message(source.next(chance));
      else
        pass(x, chance.one_in(4) ? chance.below(waiting) : 0);
    }
  }

  static void send_or_cancel_bulk(session_end& x, test::seeded_random& chance) {
    if (!x.bulk_sent.empty() && chance.one_in(4)) {
      chance.pick(x.bulk_sent).is_cancelled = true;
      return;
    }
    // Blocks that are empty, that end around the end of a piece, or are long.
    std::vector<size_t> sizes(chance.below(5));
    for (auto& size : sizes)
      size = chance.one_in(2)   ? chance.below(3)
             : chance.one_in(2) ? bulk_piece_size - chance.below(10)
                                : chance.below(3 * bulk_window / 2);
    x.send_bulk(static_cast<topic>(chance.below(3)), sizes);
  }

  bool has_bulk = false;
  session_end a;
  session_end b;
  test::gossip source{10};
};

} // namespace

TEST_CASE("a session puts reordered frames back in order") {
  for (uint64_t seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    test::seeded_random chance{seed};
    session_pair two;
    two.run_randomly(chance, 200, false);
    two.flush();
    for (const auto* x : {&two.a, &two.b}) {
      REQUIRE(x->delivered.size() == x->other->sent.size());
      REQUIRE(x->losses.empty());
    }
  }
}

TEST_CASE("after lost frames, a session restarts on both sides") {
  for (uint64_t seed = 0; seed < 500; ++seed) {
    CAPTURE(seed);
    test::seeded_random chance{seed};
    session_pair two;
    two.run_randomly(chance, 300, true);
    for (unsigned i = 0; i < 4 * timeout_ticks; ++i) {
      two.a.protocol.tick();
      two.b.protocol.tick();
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

TEST_CASE("a silent node is lost, and is back with its next frame") {
  session_pair two;
  two.flush();
  for (unsigned i = 0; i < timeout_ticks; ++i)
    two.a.protocol.tick();
  CHECK(two.a.is_up);
  two.a.protocol.tick();
  CHECK(two.a.losses == std::vector<std::string>{"has stopped answering"});
  two.b.protocol.tick();
  two.flush();
  CHECK(two.a.is_up);
}

TEST_CASE("a goodbye holds although a heartbeat follows it") {
  session_pair two;
  two.a.protocol.send_goodbye();
  two.a.protocol.tick();
  two.flush();
  CHECK(two.b.protocol.has_left());
}

TEST_CASE("a long control message goes in pieces and arrives whole") {
  session_pair two;
  byte_buffer message(2 * session_protocol::piece_size + 1, 7);
  two.a.protocol.send_control_message(topic{}, message);
  CHECK(two.a.in_transit.size() == 4);
  two.flush();
  CHECK(two.b.control_messages == std::vector<byte_buffer>{message});
}

TEST_CASE("a stamp that is too long for one frame goes in pieces") {
  session_pair two;
  two.flush();
  event_clock sender{{causal::origin_id{1}, 1}, clock_mode::hybrid};
  for (uint64_t origin = 2; origin < 20'000; ++origin) {
    event_clock other{{causal::origin_id{origin << 40U}, 1},
                      clock_mode::hybrid};
    other.tick({});
    sender.receive(other.now(), {});
  }
  for (int i = 0; i < 2; ++i) {
    sender.tick({});
    two.a.send_message({sender.now(), nullptr, {}, {}});
  }
  CHECK(two.a.in_transit.size() > 2);
  session_pair::pass(two.a, two.a.in_transit.size() - 2);
  two.flush();
  CHECK(two.b.delivered.size() == 2);
  CHECK(two.b.losses.empty());
}

TEST_CASE("bulk messages arrive whole, and never fill more than the window") {
  for (uint64_t seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    test::seeded_random chance{seed};
    session_pair two;
    two.has_bulk = true;
    for (int step = 0; step < 400; ++step) {
      two.run_randomly(chance, 1, false);
      REQUIRE(two.a.bytes_in_transit() <= bulk_window);
    }
    two.flush();
    for (const auto* x : {&two.a, &two.b}) {
      REQUIRE(x->losses.empty());
      REQUIRE(x->delivered.size() == x->other->sent.size());
      for (const auto& y : x->bulk_sent)
        REQUIRE((y.has_arrived || y.is_cancelled));
    }
  }
}

TEST_CASE("links that break amid bulk messages leave the window open") {
  for (uint64_t seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    test::seeded_random chance{seed};
    session_pair two;
    two.has_bulk = true;
    two.run_randomly(chance, 300, true);
    for (unsigned i = 0; i < 4 * timeout_ticks; ++i) {
      two.a.protocol.tick();
      two.b.protocol.tick();
      two.flush();
    }
    for (auto* x : {&two.a, &two.b}) {
      for (const auto& y : x->bulk_sent)
        REQUIRE((y.has_arrived || y.is_cancelled || !x->losses.empty()));
      x->send_bulk(topic{}, {2 * bulk_window});
      two.flush();
      REQUIRE(x->bulk_sent.back().has_arrived);
    }
  }
}

TEST_CASE("a vote, and another topic, overtake a long bulk message") {
  session_pair two;
  two.flush();
  two.a.send_bulk(topic{0}, {3 * bulk_window, 3 * bulk_window});
  two.a.send_bulk(topic{1}, {1});
  two.a.protocol.send_control_message(topic{2}, {1});
  CHECK(two.a.bytes_in_transit() > bulk_window / 2);
  CHECK(two.a.bytes_in_transit() <= bulk_window);
  while (!two.a.in_transit.empty())
    session_pair::pass(two.a);
  CHECK(two.b.control_messages.size() == 1);
  CHECK(two.b.bulk_progress > 0);
  session_pair::pass(two.b);
  CHECK(two.a.bulk_progress > 0);
  while (!two.a.in_transit.empty())
    session_pair::pass(two.a);
  CHECK(two.a.bulk_sent[1].has_arrived);
  CHECK(!two.a.bulk_sent[0].has_arrived);
  auto is_cancelled = two.a.bulk_sent[0].is_cancelled = GENERATE(false, true);
  two.a.send_bulk(topic{0}, {1});
  two.flush();
  CHECK(two.a.bulk_sent[0].has_arrived != is_cancelled);
  CHECK(two.a.bulk_sent[2].has_arrived);
}

TEST_CASE("a bulk message outlasts a silence, and goes ahead of a goodbye") {
  session_pair two;
  two.flush();
  two.a.send_bulk(topic{}, {3 * bulk_window});
  SECTION("a silence that only the sender notices") {
    for (unsigned i = 0; i <= timeout_ticks; ++i)
      two.a.protocol.tick();
    CHECK(!two.a.is_up);
    two.flush();
  }
  SECTION("a goodbye, after which no acknowledgement is read") {
    two.a.protocol.send_goodbye();
    while (!two.a.in_transit.empty())
      session_pair::pass(two.a);
    CHECK(two.b.protocol.has_left());
  }
  CHECK(two.b.losses.empty());
  CHECK(two.a.bulk_sent[0].has_arrived);
}

TEST_CASE("a bulk frame that breaks the rules restarts the link") {
  auto full = [](byte_buffer x) {
    x.resize(x.size() + bulk_piece_size);
    return x;
  };
  // The kind, then a piece's topic, its end and a block's size, or else an
  // acknowledgement's stream and count.
  auto [fields, reason] = GENERATE_COPY(table<byte_buffer, std::string>({
    {full(encode(5, 0, 0, max_bulk_size)), "more than 4 GiB"},
    {encode(5, 0, 0, 1'000'000'000), "malformed"},
    {encode(5, 0, 1, 2, 7), "malformed"},
    {encode(5, 0, 1), "malformed"},
    {encode(5, 0, 3), "malformed"},
    {encode(6, 1, 1), "not sent"},
  }));
  session_pair two;
  two.flush();
  auto body = encode(1, 1);
  body.insert(body.end(), fields.begin(), fields.end());
  finish_trailer(body);
  two.b.take({body, {}});
  REQUIRE(two.b.losses.size() == 1);
  CHECK_THAT(two.b.losses[0], Catch::Contains(reason));
}

TEST_CASE("frames that wait for a missing one have a limit") {
  session_pair two;
  two.flush();
  two.a.protocol.tick();
  two.a.in_transit.clear();
  byte_buffer message(session_protocol::piece_size);
  for (size_t n = 0; n <= session_protocol::max_early_bytes;
       n += message.size()) {
    two.a.protocol.send_control_message(topic{}, message);
    two.flush();
  }
  REQUIRE(two.b.losses.size() == 1);
  CHECK_THAT(two.b.losses[0], Catch::Contains("too much"));
}

TEST_CASE("nothing is sent on a topic that the other node is known to lack") {
  constexpr topic added{200};
  auto more = required_topics();
  more.insert(added);
  session_pair two{more, required_topics()};
  // Before the hello, the other node may yet have the topic.
  two.a.protocol.send_control_message(added, {1});
  two.flush();
  two.a.protocol.send_control_message(added, {2});
  CHECK(two.a.in_transit.empty());
  two.a.protocol.send_control_message(topic{}, {3});
  two.flush();
  CHECK(two.b.control_messages == std::vector<byte_buffer>{{1}, {3}});
  CHECK(two.b.losses.empty());
}

TEST_CASE("unknown kinds of frames and fields of a hello break no link") {
  for (uint64_t seed = 0; seed < 50; ++seed) {
    CAPTURE(seed);
    test::seeded_random chance{seed};
    session_pair two;
    auto& hello = two.a.in_transit.front().trailer;
    hello.resize(hello.size() - trailer_suffix_size);
    hello.insert(hello.end(), 1 + chance.below(20), 0xFF);
    finish_trailer(hello);
    two.a.protocol.tick();
    // The kind follows the stream and the frame's number.
    two.a.in_transit.back().trailer[2]
      = static_cast<uint8_t>(8 + chance.below(120));
    two.run_randomly(chance, 50, false);
    two.flush();
    REQUIRE(two.b.is_up);
    REQUIRE(two.b.losses.empty());
    REQUIRE(two.b.delivered.size() == two.a.sent.size());
  }
}

TEST_CASE("a hello lists at most 256 topics") {
  auto count = GENERATE(as<size_t>{}, 256, 257);
  std::vector<topic> topics;
  while (topics.size() < count)
    topics.push_back(static_cast<topic>(topics.size() % max_topics));
  auto hello = encode(1, 0, 0, 0, 1, std::string{"node"}, true, topics);
  finish_trailer(hello);
  session_pair two;
  two.b.take({hello, {}});
  CHECK(two.b.is_up == (count == max_topics));
}

TEST_CASE("a node that lacks a required topic is refused by name") {
  auto number = GENERATE(range(0, int{first_optional_topic}));
  auto fewer = required_topics();
  fewer.erase(static_cast<topic>(number));
  session_pair two{required_topics(), fewer};
  two.flush();
  REQUIRE(two.a.refusals.size() == 1);
  CHECK_THAT(two.a.refusals[0],
             Catch::StartsWith("node lacks the service of topic "
                               + std::to_string(number)));
  CHECK(two.a.losses.size() == 1);
  // The refused node does not get to keep its link either.
  two.a.protocol.tick();
  two.flush();
  CHECK(two.b.losses.size() == 1);
  CHECK(!two.a.is_up);
}

TEST_CASE("piggybacks of unknown topics are skipped, in any position") {
  auto all = encode(topic{1}, byte_buffer{10}, topic{4}, byte_buffer{11},
                    topic{7}, byte_buffer{12}, topic{200}, byte_buffer{13});
  piggyback_reader reader{byte_reader{all}};
  REQUIRE(reader.is_well_formed());
  CHECK(reader.next(topic{0}).done());
  CHECK(reader.next(topic{4}).varint() == 11);
  CHECK(reader.next(topic{5}).done());
  CHECK(reader.next(topic{7}).varint() == 12);
  for (const auto& bad : {byte_buffer{4, 0, 1, 0}, byte_buffer{4, 0, 4, 0},
                          byte_buffer{4, 2, 0}, byte_buffer{0x80, 2, 0}})
    CHECK(!piggyback_reader{byte_reader{bad}}.is_well_formed());
}

TEST_CASE("a node of wire version 1 is refused by the name in its hello") {
  auto bytes = test::read_hex("fixtures/wire-v1.hex");
  test::receiver node;
  node.read(bytes.data(), bytes.size());
  CHECK(node.name == "127.0.0.1:4242");
  CHECK(node.node_refusal
        == "speaks version 1 of libcausal's wire format, and this node "
           "version 2; upgrade that node, or disconnect the two");
  CHECK(node.control_messages == 0);
  CHECK(node.stamps.empty());
}

TEST_CASE("a node of version 1 gets a new hello of its version at each tick") {
  session_pair two;
  two.a.in_transit.clear();
  // Its heartbeat overtakes its hello.
  for (auto body :
       {encode(1, 1, 1), encode(1, 0, 0, 0, 9, std::string{"old"}, false)}) {
    finish_trailer(body, legacy_wire_version);
    two.a.take({body, {}});
  }
  REQUIRE(two.a.refusals.size() == 2);
  CHECK_THAT(two.a.refusals[1], Catch::StartsWith("old speaks version 1"));
  // It bounces the hello of version 2, which it cannot see.
  two.a.protocol.on_hello_bounced();
  CHECK(two.a.protocol.has_plugin());
  for (uint8_t stream = 2; stream <= 2 + timeout_ticks; ++stream) {
    CHECK(!two.a.protocol.is_silent());
    two.a.protocol.tick();
    REQUIRE(two.a.in_transit.size() == 1);
    CHECK(two.a.in_transit.front().trailer
          == byte_buffer{stream, 0, 0, 0, 1, 4, 'n', 'o', 'd', 'e', 1, 11, 0, 0,
                         0, 1});
    two.a.in_transit.clear();
  }
  CHECK(two.a.protocol.is_silent());
}

TEST_CASE("version 2 of the wire format stays readable") {
  auto bytes = test::read_hex("fixtures/wire-v2.hex");
  test::receiver node;
  node.read(bytes.data(), bytes.size());
  CHECK(node.refusals.empty());
  CHECK(node.name == "127.0.0.1:4242");
  CHECK(node.node_refusal.empty());
  CHECK(node.topics.size() == 10);
  CHECK(node.control_messages == 3);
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
  auto good = test::read_hex("fixtures/wire-v2.hex");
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
