// Accounts on a random, strongly connected graph of channels that keep no
// order. Both algorithms must find all the money, at a cut that passes the
// check.

#include "clock/event_clock.hpp"
#include "core/marker_counter.hpp"
#include "services/snapshot/channel_graph.hpp"
#include <causal/clock/cut_check.hpp>

#include "support/seeded_random.hpp"

#include <catch2/catch.hpp>

using namespace causal;
using namespace causal::detail;

namespace {

constexpr int64_t opening_balance = 1000;

class channel_bank {
public:
  explicit channel_bank(uint64_t seed) : random_(seed) {
    for (size_t i = 0, size = 1 + random_.below(6); i < size; ++i) {
      accounts_.push_back({{{origin_id{1}, i}, clock_mode::hybrid}});
      accounts_.back().clock.tick({});
      colours_.joined({});
      for (auto to : {i, (i + 1) % size, random_.below(size)})
        declare(accounts_.back(), to);
    }
  }

  void audit(bool by_markers) {
    for (auto steps = random_.below(80); steps > 0; --steps)
      step();
    by_markers_ = by_markers;
    recorded_ = 0;
    cut_.clear();

    auto cut = colours_.open();
    if (by_markers) {
      markers_.open(cut);
      pass_cut(random_.pick(accounts_), cut);
    }
    for (int steps = 0;
         !(by_markers ? markers_.complete() : colours_.complete()); ++steps) {
      if (steps == 100'000)
        FAIL("the cut does not complete");
      step();
    }
    colours_.close();
    markers_.close();
    REQUIRE(recorded_
            == opening_balance * static_cast<int64_t>(accounts_.size()));
    REQUIRE(cut_.size() == accounts_.size());
    REQUIRE(check_cut(cut_).result == consistency::consistent);
  }

private:
  struct account {
    event_clock clock;
    cut_position position = {};
    channel_tally tally = {};
    std::map<size_t, channel_id> channels = {};
    int64_t balance = opening_balance;
  };

  /// A transfer, or a marker.
  struct message {
    size_t to;
    epoch colour;
    channel_id channel = {};
    int64_t amount = 0;
    stamp sent = {};
  };

  void declare(account& x, size_t to) {
    if (x.channels.count(to) == 0)
      x.tally.sent[x.channels[to] = markers_.add(x.position.colour)] = 0;
  }

  void step() {
    auto& x = random_.pick(accounts_);
    auto choice = random_.below(20);
    if (choice < 12 && !messages_.empty())
      offer(random_.draw(messages_));
    else if (choice < 17)
      pay(x);
    else if (choice == 17)
      replace_channel(x);
    else if (!by_markers_)
      pass_cut(x, colours_.current());
  }

  void pay(account& x) {
    auto [to, channel] = random_.pick(x.channels);
    auto amount = x.balance / 3;
    x.balance -= amount;
    ++x.position.balance;
    ++x.tally.sent[channel];
    x.clock.tick({});
    messages_.push_back(
      {to, x.position.colour, channel, amount, x.clock.now()});
  }

  /// Declares one, and gives up the last to that receiver with what it holds.
  void replace_channel(account& x) {
    auto to = random_.below(accounts_.size());
    if (auto old = x.channels.extract(to))
      markers_.remove(old.mapped(), x.position.colour,
                      x.tally.sent.extract(old.mapped()).mapped());
    declare(x, to);
  }

  void pass_cut(account& x, epoch cut) {
    if (cut <= x.position.colour)
      return;
    x.position.colour = cut;
    markers_.recorded(cut, x.tally);
    markers_.compact(x.tally);
    if (!colours_.recorded(x.position))
      return;
    recorded_ += x.balance;
    cut_.push_back(x.clock.now());
    if (by_markers_)
      for (const auto& channel : x.channels)
        messages_.push_back({channel.first, cut});
  }

  void offer(message x) {
    auto& receiver = accounts_[x.to];
    pass_cut(receiver, x.colour);
    if (x.sent.empty())
      return;
    if (auto cut = receiver.position.colour;
        std::exchange(x.colour, cut) < cut) {
      markers_.caught(x.channel, cut);
      recorded_ += colours_.caught(cut) ? x.amount : 0;
    }
    if (random_.one_in(4)) {
      messages_.push_back(x); // Skipped.
      return;
    }
    receiver.balance += x.amount;
    --receiver.position.balance;
    ++receiver.tally.received[x.channel];
    receiver.clock.receive(x.sent, {});
  }

  test::seeded_random random_;
  cut_counter colours_;
  marker_counter markers_;
  bool by_markers_ = false;
  std::vector<account> accounts_;
  std::vector<message> messages_;
  std::vector<stamp> cut_;
  int64_t recorded_ = 0;
};

} // namespace

TEST_CASE(
  "each simulated cut of either algorithm is whole and passes the check") {
  for (uint64_t seed = 0; seed < 500; ++seed) {
    CAPTURE(seed);
    channel_bank bank{seed};
    for (auto by_markers : {true, true, false, true})
      bank.audit(by_markers);
  }
}

TEST_CASE("a graph is refused exactly if some actor cannot reach another") {
  test::seeded_random chance{1};
  for (int round = 0; round < 300; ++round) {
    constexpr size_t size = 4;
    std::array<std::array<bool, size>, size> reaches{};
    channel_graph graph;
    for (size_t x = 0; x < size; ++x)
      for (size_t y = 0; y < size; ++y)
        if ((reaches[x][y] = x == y || chance.one_in(2)))
          graph[{{}, x}].emplace_back(origin_id{}, y);
    size_t paths = 0;
    for (size_t via = 0; via < size; ++via)
      for (size_t x = 0; x < size * size; ++x) {
        auto& path = reaches[x / size][x % size];
        path = path || (reaches[x / size][via] && reaches[via][x % size]);
        paths += path && via == size - 1 ? 1 : 0;
      }
    auto gap = find_unreachable(graph);
    REQUIRE(gap.has_value() == (paths < size * size));
    REQUIRE(!(gap && reaches[gap->first.serial()][gap->second.serial()]));
  }
}
