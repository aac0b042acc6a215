#include "clock/event_clock.hpp"
#include "clock/stamp_codec.hpp"
#include "core/retirement_tracker.hpp"
#include "envelope/stamp_stream.hpp"
#include <causal/clock/cut_check.hpp>

#include "support/fixture_file.hpp"
#include "support/seeded_random.hpp"

#include <catch2/catch.hpp>

#include <memory>

using namespace causal;
using namespace causal::detail;
using namespace std::chrono_literals;

namespace {

constexpr origin_id home{7};

/// Actors that come and go, each beside a plain array that forgets nothing.
class churn {
public:
  static constexpr uint64_t horizon = 20;

  explicit churn(unsigned seed) : random_(seed) {
    while (living_.size() < 8)
      spawn({});
  }

  void step() {
    now_ += 10ms;
    auto& x = random_.pick(living_);
    if (random_.one_in(5) && (&x > &living_[1] || random_.one_in(100))) {
      end(x);
      auto parent = random_.pick(events_);
      x = std::move(living_.back());
      living_.pop_back();
      spawn(random_.one_in(2) ? parent : event{});
      return;
    }
    if (random_.one_in(4))
      x.clock.forget(gone_);
    // Most messages are fresh, and some have been long on their way.
    auto age = random_.below(random_.one_in(8) ? events_.size() : 8);
    count(x, random_.one_in(4) ? event{} : events_[events_.size() - 1 - age]);
  }

  /// Compares the latest event with some before it.
  void check() {
    const auto& late = events_.back();
    for (int i = 0; i < 40; ++i) {
      const auto& early = random_.pick(events_);
      if (&early == &late)
        continue;
      auto is_cause = early.actor < late.known.size()
                      && late.known[early.actor] >= early.known[early.actor];
      auto verdict = compare(early.at, late.at);
      auto is_retired = [this](const event& x) {
        return ended_at_[x.actor] != 0
               && exits_ - ended_at_[x.actor] >= horizon;
      };
      const auto& first = early.at < late.at ? early : late;
      if (verdict == order::unknown && is_retired(first))
        ++unknowns;
      else if (verdict != (is_cause ? order::before : order::concurrent))
        FAIL(to_string(early.at) << " and " << to_string(late.at)
                                 << " compare as " << to_string(verdict));
    }
  }

  /// Compares the vector of the latest event with one before it, as they are
  /// and after a change.
  void check_vectors() {
    const auto& late = events_.back();
    const auto& early = random_.pick(events_);
    auto x = early.at.vector();
    auto y = late.at.vector();
    REQUIRE(y.pruned() == late.at.pruned());
    auto demand = [&](const auto& x_known, const auto& y_known, bool is_exact) {
      auto verdict = compare(x, y);
      if (verdict == order::unknown && !is_exact)
        ++unknowns;
      else
        REQUIRE(verdict == true_order(x_known, y_known));
    };
    auto is_whole = !x.pruned() && !y.pruned();
    demand(early.known, late.known, is_whole || early.actor == late.actor);
    const auto& third = random_.pick(events_);
    auto known = early.known;
    known.resize(ended_at_.size());
    for (size_t i = 0; i < third.known.size(); ++i)
      known[i] = std::max(known[i], third.known[i]);
    x.merge(third.at.vector());
    demand(known, late.known, is_whole && !third.at.pruned());
  }

  size_t unknowns = 0;

private:
  struct event {
    stamp at;
    size_t actor = 0;
    std::vector<uint32_t> known;
  };

  struct actor {
    event_clock clock;
    size_t index;
    std::vector<uint32_t> known{};
  };

  static order true_order(std::vector<uint32_t> x, std::vector<uint32_t> y) {
    x.resize(std::max(x.size(), y.size()));
    y.resize(x.size());
    if (x == y)
      return order::equal;
    if (std::equal(x.begin(), x.end(), y.begin(), std::less_equal{}))
      return order::before;
    return std::equal(x.begin(), x.end(), y.begin(), std::greater_equal{})
             ? order::after
             : order::concurrent;
  }

  void spawn(const event& cause) {
    // Plain actors take the serials in between.
    serial_ += 1 + random_.below(random_.one_in(10) ? 1000 : 60);
    ledger_.joined(serial_);
    living_.push_back(
      {{{home, serial_}, clock_mode::hybrid}, ended_at_.size()});
    ended_at_.push_back(0);
    count(living_.back(), cause);
  }

  void end(actor& x) {
    ended_at_[x.index] = ++exits_;
    ledger_.left(x.clock.owner().serial());
    if (auto more = ledger_.review(now_))
      gone_ = *more;
  }

  void count(actor& x, const event& cause) {
    x.known.resize(ended_at_.size());
    for (size_t i = 0; i < cause.known.size(); ++i)
      x.known[i] = std::max(x.known[i], cause.known[i]);
    // Some receives pass unobserved, which leaves the clock its shortcuts.
    x.clock.receive(cause.at, {});
    ++x.known[x.index];
    if (cause.at.empty() || random_.one_in(2)) {
      auto at = carry(x.clock.now());
      events_.push_back({std::move(at), x.index, x.known});
    }
  }

  /// Takes a stamp through bytes, over a link, or nowhere.
  stamp carry(const stamp& x) {
    envelope arrived;
    if (random_.one_in(8)) {
      REQUIRE(
        stamp_codec::decode(stamp_codec::encode(x), arrived.sent).empty());
    } else if (random_.one_in(3)) {
      byte_buffer bytes;
      writer_.write({x, nullptr, {}, {}}, bytes);
      byte_reader in{bytes};
      REQUIRE(reader_.read(in, arrived).empty());
      REQUIRE(in.done());
    }
    return arrived.sent.empty() ? x : arrived.sent;
  }

  test::seeded_random random_;
  retirement_tracker ledger_{home, horizon};
  retirement_tracker::time_point now_;
  actor_spans gone_;
  uint64_t serial_ = 0;
  uint64_t exits_ = 0;
  std::vector<actor> living_;
  /// For each actor, the number of exits up to and including its own. Zero
  /// while it lives.
  std::vector<uint64_t> ended_at_;
  std::vector<event> events_;
  stamp_writer writer_;
  stamp_reader reader_;
};

stamp first_event_of(uint64_t serial) {
  event_clock clock{{home, serial}, clock_mode::hybrid};
  clock.tick({});
  return clock.now();
}

/// Has heard of actors 200 and 300, and forgotten those from 128 to 255.
stamp forgetful_stamp() {
  event_clock clock{{home, 1}, clock_mode::hybrid};
  for (auto serial : {200U, 300U})
    clock.receive(first_event_of(serial), {});
  clock.forget(actor_spans{{{home, 100, 300}}});
  return clock.now();
}

} // namespace

TEST_CASE("under churn only retired actors are unknown and nothing is false") {
  auto seed = GENERATE(range(0U, 8U));
  CAPTURE(seed);
  churn run{seed};
  for (int step = 0; step < 2500; ++step) {
    run.step();
    run.check();
  }
  CHECK(run.unknowns > 0);
}

TEST_CASE("the vectors of pruned stamps never compare falsely") {
  auto seed = GENERATE(range(0U, 4U));
  CAPTURE(seed);
  churn run{seed};
  for (int step = 0; step < 2000; ++step) {
    run.step();
    run.check_vectors();
  }
  CHECK(run.unknowns > 0);
}

TEST_CASE("a vector in lamport mode does not take a cause for concurrent") {
  event_clock sender{{home, 1}, clock_mode::lamport};
  event_clock receiver{{home, 2}, clock_mode::lamport};
  sender.tick({});
  auto sent = sender.now().vector();
  receiver.receive(sender.now(), {});
  sender.tick({});
  CHECK(compare(sent, receiver.now().vector()) == order::unknown);
  CHECK(compare(sent, sender.now().vector()) == order::before);
}

TEST_CASE("a pruned vector is compared by the entries that it has") {
  auto pruned = forgetful_stamp().vector();
  CHECK(compare(vector_clock{{{home, 300}, 1}}, pruned) == order::before);
  CHECK(compare(vector_clock{{{home, 300}, 2}}, pruned) == order::concurrent);
  CHECK(compare(vector_clock{{{home, 200}, 1}}, pruned) == order::unknown);
  auto later = pruned;
  later.tick({home, 300});
  CHECK(compare(pruned, later) != order::equal);
}

TEST_CASE("a server's vector stays flat while its workers come and go") {
  constexpr uint64_t alive = 100;
  retirement_tracker ledger{home, 1000};
  event_clock server{{home, 1}, clock_mode::hybrid};
  ledger.joined(1);
  size_t most_rows = 0;
  for (uint64_t serial = 2; serial < 100'000; ++serial) {
    ledger.joined(serial);
    server.receive(first_event_of(serial), {});
    if (serial > alive + 1 && ledger.left(serial - alive))
      if (auto gone = ledger.review({}))
        server.forget(*gone);
    most_rows = std::max(most_rows, server.rows());
  }
  // Without forgetting, they would be 782.
  CHECK(most_rows < 40);
}

TEST_CASE("a row waits for its last actor and for a spawn that is under way") {
  retirement_tracker ledger{home, 10};
  retirement_tracker::time_point start;
  auto is_gone
    = [&, gone = actor_spans{}](uint64_t serial, auto after) mutable {
        gone = ledger.review(start + after).value_or(gone);
        return gone.covers({home, serial, serial});
      };
  for (uint64_t serial = 0; serial < 600; ++serial) {
    if (serial != 130 && serial != 400)
      ledger.joined(serial);
    if (serial != 130 && serial != 400 && serial != 5)
      ledger.left(serial);
  }
  CHECK(is_gone(300, 0s));
  CHECK(!is_gone(130, 0s));
  ledger.joined(130);
  CHECK(is_gone(400, retirement_tracker::grace));
  CHECK(!is_gone(130, 1h));
  CHECK(!is_gone(6, 1h));
  CHECK(!is_gone(599, 1h));
}

TEST_CASE("a stamp with a gap says so") {
  auto x = forgetful_stamp();
  CHECK(x.pruned());
  CHECK(x.vector() == vector_clock{{{home, 1}, 2}, {{home, 300}, 1}});
  CHECK(compare(first_event_of(200), x) == order::unknown);
  CHECK(compare(first_event_of(300), x) == order::before);
  CHECK(compare(first_event_of(301), x) == order::concurrent);
  CHECK(check_cut({x, first_event_of(300)}).result == consistency::consistent);
  CHECK(check_cut({x, first_event_of(200)}).result == consistency::unknown);
}

TEST_CASE("a stamp of format 1 with a gap still opens") {
  auto bytes = test::read_hex("fixtures/stamp-v1-gap.hex");
  stamp x;
  REQUIRE(stamp_codec::decode(bytes, x).empty());
  CHECK(x.vector() == forgetful_stamp().vector());
  CHECK(compare(first_event_of(200), x) == order::unknown);
  CHECK(stamp_codec::encode(forgetful_stamp()) == bytes);
  for (bytes.pop_back(); !bytes.empty(); bytes.pop_back())
    CHECK_THAT(stamp_codec::decode(bytes, x), Catch::Contains("truncated"));
}

TEST_CASE(
  "a late message from a forgotten actor does not bring its entry back") {
  auto counts = stamp_access::others(forgetful_stamp());
  auto sharer = counts;
  counts.append({{home, 200}, 1});
  CHECK(counts[{home, 200}] == forgotten);
  CHECK(counts.entries() == sharer.entries());
}

TEST_CASE("each actor that joins a row restarts the row's grace period") {
  retirement_tracker ledger{home, 1};
  retirement_tracker::time_point start;
  for (auto serial : {1U, 200U, 201U})
    ledger.joined(serial);
  ledger.left(1);
  REQUIRE(!ledger.review(start));
  ledger.joined(2);
  ledger.left(2);
  ledger.left(200);
  CHECK(!ledger.review(start + retirement_tracker::grace));
  CHECK(ledger.review(start + 2 * retirement_tracker::grace));
}

TEST_CASE("a row's grace period begins only once a later row has an actor") {
  retirement_tracker ledger{home, 10};
  retirement_tracker::time_point start;
  for (uint64_t serial = 1; serial < 255; ++serial)
    ledger.joined(serial);
  // The newest row empties first, and then no actor is spawned for an hour.
  for (uint64_t serial = 254; serial > 1; --serial)
    ledger.left(serial);
  REQUIRE(!ledger.review(start));
  // Two threads spawn 255 and 256 at once, and the second is a little faster.
  ledger.joined(256);
  auto gone = ledger.review(start + 1h).value_or(actor_spans{});
  ledger.joined(255);
  CHECK(!gone.overlaps({home, 255, 255}));
}
