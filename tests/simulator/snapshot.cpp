// Drives cut_counter through random interleavings of a bank whose accounts
// come and go, and checks each cut against the money that exists.

#include "core/cut_counter.hpp"

#include "support/seeded_random.hpp"

#include <catch2/catch.hpp>

#include <algorithm>

using namespace causal::detail;

namespace {

class simulated_bank {
public:
  static constexpr int64_t total = 1000;

  explicit simulated_bank(uint64_t seed) : random_(seed) {
    accounts_.push_back({{}, total, true});
    counter_.joined({});
  }

  /// Returns the money in one complete cut.
  int64_t audit() {
    for (auto steps = random_.below(60); steps > 0; --steps)
      step();
    if (random_.one_in(4)) {
      open_cut();
      for (auto steps = random_.below(10); steps > 0; --steps)
        step();
    }
    open_cut();
    for (int steps = 0; !counter_.complete(); ++steps) {
      if (steps == 100'000)
        FAIL("the cut does not complete");
      step();
    }
    CHECK(std::none_of(transfers_.begin(), transfers_.end(), [this](auto& x) {
      return counter_.is_white(x.colour);
    }));
    counter_.close();
    return recorded_ + lost_before_cut_;
  }

private:
  struct account {
    cut_position position;
    int64_t balance;
    bool alive;
  };

  struct transfer {
    size_t to;
    int64_t amount;
    epoch colour;
  };

  void open_cut() {
    counter_.open();
    recorded_ = 0;
    lost_before_cut_ = lost_;
  }

  void step() {
    auto index = random_.below(accounts_.size());
    auto choice = random_.below(20);
    if (choice < 9 && !transfers_.empty())
      offer(random_.draw(transfers_));
    else if (!accounts_[index].alive)
      return;
    else if (choice < 15)
      send(index, accounts_[index].balance / 3);
    else if (choice < 18)
      pass_cut(accounts_[index], counter_.current());
    else if (choice == 18 && accounts_.size() < 12)
      spawn(accounts_[index].position.colour);
    else if (index != 0)
      quit(index);
  }

  void send(size_t from, int64_t amount) {
    auto& sender = accounts_[from];
    sender.balance -= amount;
    ++sender.position.balance;
    transfers_.push_back(
      {random_.below(accounts_.size()), amount, sender.position.colour});
  }

  void spawn(epoch colour) {
    accounts_.push_back({{colour, 0}, 0, true});
    counter_.joined(colour);
  }

  void quit(size_t index) {
    send(index, accounts_[index].balance);
    accounts_[index].alive = false;
    counter_.left(accounts_[index].position);
  }

  void pass_cut(account& x, epoch cut) {
    if (cut <= x.position.colour)
      return;
    x.position.colour = cut;
    if (counter_.recorded(x.position))
      recorded_ += x.balance;
  }

  void offer(transfer x) {
    auto& receiver = accounts_[x.to];
    const auto& colour = receiver.position.colour;
    if (!receiver.alive) {
      lost_ += x.amount;
      if (counter_.is_white(std::max(x.colour, colour)))
        lost_before_cut_ += x.amount;
      if (counter_.dropped(x.colour, colour))
        recorded_ += x.amount;
      return;
    }
    pass_cut(receiver, x.colour);
    if (x.colour < colour) {
      x.colour = colour;
      if (counter_.caught(colour))
        recorded_ += x.amount;
    }
    if (random_.one_in(4)) {
      transfers_.push_back(x); // Skipped.
      return;
    }
    receiver.balance += x.amount;
    --receiver.position.balance;
  }

  test::seeded_random random_;
  cut_counter counter_;
  std::vector<account> accounts_;
  std::vector<transfer> transfers_;
  int64_t recorded_ = 0;
  /// Sent to accounts that had closed.
  int64_t lost_ = 0;
  int64_t lost_before_cut_ = 0;
};

} // namespace

TEST_CASE("each simulated cut holds all the money") {
  for (uint64_t seed = 0; seed < 1000; ++seed) {
    CAPTURE(seed);
    simulated_bank bank{seed};
    for (int cut = 0; cut < 4; ++cut)
      REQUIRE(bank.audit() == simulated_bank::total);
  }
}
