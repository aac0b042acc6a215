// States that are larger than the window of a link, in snapshots, restores and
// groups. The bytes are counted on the wire.

#include "services/restore/message_recorder.hpp"
#include "support/node.hpp"
#include "support/temporary_store.hpp"
#include "support/wiretap.hpp"

#include "cluster/bulk_stream.hpp"
#include "services/snapshot/snapshot_feed.hpp"
#include "services/snapshot/snapshot_settings.hpp"

#include <future>

using namespace test;

using causal::errc;
using causal::detail::bulk_piece_size;
using causal::detail::bulk_window;

namespace {

/// No two pieces of it are alike.
std::string long_text(size_t size, size_t seed = 0) {
  std::string result;
  while (result.size() < size)
    result += std::to_string(seed++) + std::string(500, '.');
  result.resize(size);
  return result;
}

/// Two nodes, with a tap on what the sender sends to the receiver.
struct tapped_pair {
  tapped_pair() {
    harness::value_of(causal::await_peers(sender.sys, patience));
    eventually([this] { return !receiver.peer_list().peers.empty(); });
    tap.watch([this](wiretap::frame& x) {
      bytes += x.payload.size();
      ++frames;
      if (x.payload.size() >= bulk_piece_size) {
        ++pieces;
        std::this_thread::sleep_for(piece_time.load());
      }
    });
  }

  std::atomic<size_t> bytes = 0;
  std::atomic<size_t> frames = 0;
  std::atomic<size_t> pieces = 0;
  /// Makes the link slow.
  std::atomic<std::chrono::milliseconds> piece_time{0ms};
  reserved_port port;
  node receiver{at(port)};
  wiretap tap{port.number()};
  node sender{lines{"--causal.peers=" + tap.address()}};
};

/// Enrolls a text in its constructor, and tells what it has then.
class text_holder final : public causal::event_based_actor {
public:
  text_holder(caf::actor_config& cfg, const std::string& name,
              std::optional<std::string>* at_enroll)
    : event_based_actor(cfg) {
    if (enroll(name, text_))
      *at_enroll = text_;
  }

  caf::behavior make_behavior() override {
    return {[](caf::get_atom) { return true; }};
  }

private:
  std::string text_;
};

/// Returns none unless `enroll` says that it has set the state.
std::optional<std::string> claim_text(harness& h, const std::string& name) {
  std::optional<std::string> result;
  h.own(h.sys.spawn<text_holder>(name, &result));
  return result;
}

/// Has the texts "0", "1", and so on.
struct stored_texts : temporary_store {
  stored_texts(size_t count, size_t size) {
    snapshot_harness h;
    std::vector<caf::actor> all;
    for (size_t i = 0; i < count; ++i)
      all.push_back(h.keep(std::to_string(i), long_text(size, i)));
    save(h);
  }
};

/// Reports its state at each view in which it is active.
class text_replica final : public causal::event_based_actor {
public:
  using state = std::pair<std::string, std::vector<caf::message>>;

  text_replica(caf::actor_config& cfg, state first, channel<state> views)
    : event_based_actor(cfg),
      state_(std::move(first)),
      views_(std::move(views)) {}

  caf::behavior make_behavior() override {
    group_ = causal::join_group(this, {}, state_);
    return {[this](const causal::group_view& x) {
      if (x.status == causal::group_status::active)
        views_.put(state_);
    }};
  }

private:
  state state_;
  channel<state> views_;
  causal::ordered_group group_;
};

} // namespace

TEST_CASE("a large part crosses a third node, and so does the snapshot") {
  std::array<reserved_port, 2> ports;
  node far{at(ports[0])};
  node middle{at(ports[1], {ports[0].address()})};
  node near{lines{"--causal.peers=" + ports[1].address()}};
  for (auto* x : {&middle, &near})
    x->value_of(causal::await_peers(x->sys, patience));
  auto text = long_text(3 * bulk_window);
  far.keep("far", text);
  middle.keep("middle", std::string{"short"});
  channel<causal::snapshot> news;
  auto subscriber = far.spawn([news](self_ptr) -> caf::behavior {
    return {[news](const causal::snapshot& x) { news.put(x); }};
  });
  far
    .ask_later(far.snapshots,
               caf::make_message(caf::subscribe_atom_v, subscriber))
    .take();
  auto taken = near.take();
  for (const auto& x : {taken, news.take()}) {
    CHECK((near.value_of(x.state<std::string>("far")) == text));
    CHECK(near.value_of(x.state<std::string>("middle")) == "short");
    CHECK(compare(*x.stamp("far"), *taken.stamp("far"))
          == causal::order::equal);
  }
}

TEST_CASE_METHOD(tapped_pair,
                 "only the application's own timeout ends a moving report") {
  // A third node only waits, and must not give up either.
  node bystander{lines{"--causal.peers=" + port.address()}};
  bystander.value_of(causal::await_peers(bystander.sys, patience));
  eventually([this] { return receiver.peer_list().peers.size() == 2; });
  sender.keep("text", long_text(100 * bulk_piece_size));
  // Four seconds in all, which is more than the timeout and twice the grace.
  piece_time = 40ms;
  causal::snapshot_options options;
  SECTION("the default") {
    causal::detail::runtime::of(receiver.sys)
      ->shared<causal::detail::snapshot_settings>()
      .timeout
      = 1s;
    receiver.value_of(causal::take_snapshot(receiver.sys));
  }
  SECTION("its own, after which the rest is not sent") {
    options.timeout = 1s;
    check_error(causal::take_snapshot(receiver.sys, options).error(),
                errc::timeout, {"still on its way"});
    piece_time = 0ms;
    receiver.value_of(causal::detail::list_enrolled(receiver.sys, patience));
    CHECK(pieces < 100);
  }
}

TEST_CASE_METHOD(tapped_pair, "a link that breaks amid a report fails it") {
  auto text = long_text(8 * bulk_window);
  sender.keep("text", text);
  piece_time = 20ms;
  auto answer = receiver.ask_later(receiver.snapshots,
                                   caf::make_message(causal::take_atom_v));
  eventually([this] { return pieces > 0; });
  tap.cut();
  CHECK(receiver.unpack<causal::snapshot>(answer.take()).error()
        == errc::node_lost);
  piece_time = 0ms;
  eventually([&] {
    auto x = causal::take_snapshot(receiver.sys);
    return x && x->names().size() == 1
           && *x->state<std::string>("text") == text;
  });
}

TEST_CASE_METHOD(tapped_pair, "a slow link gets the latest snapshots") {
  sender.keep("text", long_text(2 * bulk_window));
  channel<uint64_t> numbers;
  auto subscriber = receiver.spawn([numbers](self_ptr) -> caf::behavior {
    return {[numbers](const causal::snapshot& x) { numbers.put(x.number()); }};
  });
  receiver
    .ask_later(receiver.snapshots,
               caf::make_message(caf::subscribe_atom_v, subscriber))
    .take();
  // The link stands still while the snapshots are published.
  auto taken = sender.take();
  CHECK(numbers.take() == taken.number());
  std::promise<void> go_on;
  tap.watch([until = go_on.get_future().share()](auto&) { until.wait(); });
  auto home = causal::detail::runtime::of(sender.sys);
  auto data = taken.data();
  for (data.number = 101; data.number <= 110; ++data.number)
    home->shared<causal::detail::snapshot_feed>().publish(
      sender.sys, data.number == 103 ? causal::snapshot{data}.stored_as({})
                                     : causal::snapshot{data});
  sender.peer_list();
  go_on.set_value();
  for (uint64_t expected : {101U, 103U, 109U, 110U})
    CHECK(numbers.take() == expected);
}

TEST_CASE_METHOD(tapped_pair, "a node gets only the states that it claims") {
  constexpr size_t size = 2 * bulk_window;
  stored_texts stored{4, size};
  auto restoration = stored.begin(sender);
  CHECK(bytes < size / 100);
  CHECK((claim_text(receiver, "2") == long_text(size, 2)));
  CHECK(claim_text(receiver, "none") == std::nullopt);
  for (const auto* name : {"0", "1", "3"})
    CHECK(claim_text(sender, name).has_value());
  sender.value_of(restoration.finish());
  CHECK(bytes > size);
  CHECK(bytes < size + size / 10);
}

TEST_CASE_METHOD(tapped_pair, "small states come ahead, within a limit") {
  constexpr size_t count = 600;
  constexpr size_t size = 1000;
  stored_texts stored{count, size};
  auto restoration = stored.begin(sender);
  // All, every other, or some that follow no simple pattern.
  auto step = GENERATE(as<size_t>{}, 1, 2, 0);
  auto is_remote
    = [step](size_t i) { return step != 0 ? i % step == 0 : i * i % 101 < 25; };
  std::atomic<size_t> replies = 0;
  tap.watch([&](wiretap::frame& x) {
    bytes += x.payload.size();
    replies += x.payload.size() > size ? 1U : 0U;
  });
  bytes = 0;
  size_t claimed = 0;
  for (size_t i = 0; i < count; ++i) {
    claimed += is_remote(i) ? size : 0;
    REQUIRE((claim_text(is_remote(i) ? receiver : sender, std::to_string(i))
             == long_text(size, i)));
  }
  tap.watch(nullptr);
  CHECK(bytes < claimed * 3 / 2);
  if (step != 0)
    CHECK(replies < count / 10);
  sender.value_of(restoration.finish());
}

TEST_CASE_METHOD(tapped_pair, "a restore waits for a state that is moving") {
  constexpr size_t size = 100 * bulk_piece_size;
  stored_texts stored{1, size};
  causal::restore_options options;
  options.timeout = 2s;
  auto restoration = stored.begin(sender, options);
  piece_time = 40ms;
  receiver.keep("0", std::string{});
  sender.value_of(restoration.finish());
  piece_time = 0ms;
  CHECK((*receiver.take().state<std::string>("0") == long_text(size)));
}

TEST_CASE_METHOD(tapped_pair, "an actor stops waiting when its restore ends") {
  stored_texts stored{1, 8 * bulk_window};
  auto restoration = std::optional{stored.begin(sender)};
  piece_time = 20ms;
  std::optional<std::string> text;
  auto spawned = std::async(std::launch::async, [&] {
    return receiver.sys.spawn<text_holder>("0", &text);
  });
  eventually([this] { return pieces > 0; });
  if (GENERATE(false, true))
    tap.cut();
  else
    restoration.reset();
  check_error(receiver.exit_reason_of(spawned.get()), errc::restoring,
              {"given up"});
  CHECK(!text);
}

TEST_CASE_METHOD(tapped_pair,
                 "no actor waits for its state on the network thread") {
  stored_texts stored{1, 10};
  auto restoration = stored.begin(sender);
  channel<bool> restored;
  causal::detail::runtime::of(receiver.sys)->net()->post([this, restored] {
    restored.put(claim_text(receiver, "0").has_value());
  });
  CHECK(!restored.take());
  check_error(restoration.finish().error(), errc::would_deadlock,
              {"make_behavior"});
}

TEST_CASE("a restore waits until the other nodes have reached each other") {
  stored_texts stored{1, 10};
  std::array<reserved_port, 3> ports;
  node follower{at(ports[1], {ports[2].address()})};
  node leader{at(ports[0], {ports[1].address()})};
  auto restoration = stored.begin(leader);
  CHECK(claim_text(follower, "0").has_value());
  auto report
    = std::async(std::launch::async, [&] { return restoration.finish(); });
  CHECK(report.wait_for(200ms) == std::future_status::timeout);
  node late{at(ports[2])};
  leader.value_of(report.get());
}

TEST_CASE(
  "restored handles lead to a node that is reached through the leader") {
  temporary_store stored;
  {
    harness h;
    auto second = spawn_skipping_recorder(h, "second");
    auto first = spawn_skipping_recorder(
      h, "first", [second](message_recorder& x) { x.partner = second; });
    stored.save(h);
  }
  std::array<reserved_port, 2> ports;
  node left{at(ports[0])};
  node right{at(ports[1])};
  node leader{
    lines{"--causal.peers=" + ports[0].address() + ',' + ports[1].address()}};
  auto restoration = stored.begin(leader);
  channel<message_recorder::entry> handled;
  auto first = spawn_recorder(left, must_be_restored("first"));
  auto second = spawn_recorder(right, must_be_restored("second", handled));
  leader.value_of(restoration.finish());
  left.tell(first, caf::forward_atom_v, int32_t{7});
  CHECK(handled.take().number == 7);
}

TEST_CASE_METHOD(tapped_pair, "a newcomer catches up with a large state") {
  // The last of the nested messages is beyond what the network thread unpacks.
  text_replica::state own{long_text(3 * bulk_window),
                          {caf::make_message(int32_t{1}),
                           caf::make_message(long_text(2 * bulk_window))}};
  channel<text_replica::state> donor;
  channel<text_replica::state> newcomer;
  sender.own(sender.sys.spawn<text_replica>(own, donor));
  donor.take();
  receiver.own(
    receiver.sys.spawn<text_replica>(text_replica::state{}, newcomer));
  auto [text, nested] = newcomer.take();
  CHECK((text == own.first));
  REQUIRE(nested.size() == 2);
  CHECK(nested[0].get_as<int32_t>(0) == 1);
  CHECK((nested[1].get_as<std::string>(0) == long_text(2 * bulk_window)));
}
