// Nodes move money while waves take snapshots. Each must find all of it.

#include "services/snapshot/protocol/wave.hpp"

#include "simulator/wires.hpp"

#include <catch2/catch.hpp>

#include <memory>

using namespace causal::detail;
using namespace test;

namespace {

constexpr uint64_t opening_balance = 1000;

struct transfer {
  size_t to = 0;
  uint64_t amount = 0;
  uint64_t colour = 0;
};

/// What a link carries: a control message of the wave, or a transfer.
struct frame {
  /// Empty for a transfer.
  byte_buffer control;
  uint64_t amount = 0;
  bool flagged_white = false;
  /// Empty unless it is a report.
  bulk_message report = {};
};

struct tally {
  size_t control_messages = 0;
  size_t failures = 0;
  std::vector<uint64_t> totals;
};

/// One account, with the queues between it and the network thread.
class branch final : private wave::host {
public:
  branch(size_t index, wires<frame>& net, tally& results)
    : index_(index), net_(&net), results_(&results) {}

  void meet(size_t other) {
    if (links.insert(other).second)
      wave_.add_link(link_to(other));
  }

  void lose(size_t other) {
    misses_a_node_ = true;
    if (wave_.remove_link(link_to(other), false))
      wave_.fail({});
  }

  void pay(size_t to, seeded_random& chance) {
    auto amount = chance.below(balance_ / 2 + 1);
    balance_ -= amount;
    outbox_.push_back({to, amount, colour_});
  }

  void receive(size_t from, const frame& x) {
    meet(from);
    if (!x.report.empty()) {
      REQUIRE(wave_.receive_report(link_to(from), x.report));
      return;
    }
    if (byte_reader control{x.control}; !x.control.empty()) {
      REQUIRE(wave_.receive(link_to(from), control));
      return;
    }
    auto white = stage_ != stage::closed
                 && wave_.is_white_arrival(link_to(from), x.flagged_white);
    inbox_.push_back({index_, x.amount, white ? cut_ - 1 : cut_});
  }

  void step(seeded_random& chance) {
    auto choice = chance.below(6);
    if (choice == 0 && requests > 0 && !wave_.is_running())
      wave_.start({});
    else if (choice == 1 && !outbox_.empty())
      depart(chance.draw(outbox_));
    else if (choice == 2 && !inbox_.empty())
      handle(chance.draw(inbox_));
    else if (choice == 3)
      pass_cut();
    else if (choice == 4)
      report();
    else if (choice == 5 && !slow_reports_.empty())
      advance_report(chance);
  }

  bool is_idle() const { return requests == 0 && !wave_.is_running(); }

  std::set<size_t> links;
  size_t requests = 0;
  bool announces_progress = false;

private:
  enum class stage { closed, draining, drained, sealed, finished };

  uint64_t white_in(const std::vector<transfer>& xs, bool count) const {
    uint64_t sum = 0;
    for (const auto& x : xs)
      sum += x.colour >= cut_ ? 0 : count ? 1 : x.amount;
    return sum;
  }

  void pass_cut() {
    if (std::exchange(colour_, cut_) != cut_)
      recorded_ = balance_;
  }

  void handle(const transfer& x) {
    pass_cut();
    balance_ += x.amount;
    recorded_ += x.colour < cut_ && stage_ != stage::finished ? x.amount : 0;
  }

  void depart(const transfer& x) {
    meet(x.to);
    auto departure = wave::departure::as_red;
    if (stage_ != stage::closed && x.colour < cut_)
      departure = wave_.white_departure(link_to(x.to));
    REQUIRE(departure != wave::departure::record_here);
    net_->send(index_, x.to,
               {{}, x.amount, departure == wave::departure::as_white});
  }

  /// A report takes a while, in which all else overtakes it.
  void advance_report(seeded_random& chance) {
    if (chance.one_in(4)) {
      auto& [to, blocks] = slow_reports_.front();
      net_->send(index_, far_end(to), {{}, 0, false, std::move(blocks)});
      slow_reports_.pop_front();
    } else if (announces_progress && wave_.is_running()) {
      wave_.announce_progress();
    }
  }

  void report() {
    if (stage_ == stage::draining && misses_a_node_) {
      wave_.fail({});
    } else if (stage_ == stage::draining && colour_ == cut_
               && white_in(outbox_, true) == 0) {
      stage_ = stage::drained;
      wave_.drained({});
    } else if (stage_ == stage::sealed) {
      stage_ = stage::finished;
      recorded_ += white_in(inbox_, false);
      wave_.finished({byte_block::adopt(to_bytes(recorded_))});
    }
  }

  void send(link_id to, const byte_buffer& control) override {
    ++results_->control_messages;
    net_->send(index_, far_end(to), {control});
  }

  void send_report(link_id to, bulk_message blocks) override {
    ++results_->control_messages;
    slow_reports_.emplace_back(to, std::move(blocks));
  }

  void open_cut(wave::duration) override {
    ++cut_;
    stage_ = stage::draining;
  }

  void seal_cut(wave::serials) override { stage_ = stage::sealed; }

  void close_cut() override { stage_ = stage::closed; }

  void on_complete(std::vector<bulk_message> other_parts) override {
    --requests;
    auto& total = results_->totals.emplace_back(recorded_);
    for (const auto& part : other_parts)
      total += reader_of(part.at(0).view()).varint();
  }

  void on_failed(wave_failure) override {
    --requests;
    ++results_->failures;
  }

  size_t index_;
  wires<frame>* net_;
  tally* results_;
  wave wave_{*this, causal::origin_id{index_ + 1}};
  stage stage_ = stage::closed;
  uint64_t cut_ = 0;
  uint64_t colour_ = 0;
  uint64_t balance_ = opening_balance;
  uint64_t recorded_ = 0;
  bool misses_a_node_ = false;
  std::vector<transfer> outbox_;
  std::vector<transfer> inbox_;
  std::deque<std::pair<link_id, bulk_message>> slow_reports_;
};

/// Branches on a random tree of links.
struct bank {
  explicit bank(uint64_t seed) : chance(seed) {
    for (size_t i = 0, size = 2 + chance.below(5); i < size; ++i) {
      branches.push_back(std::make_unique<branch>(i, net, results));
      if (i > 0) {
        auto parent = chance.below(i);
        branches[i]->meet(parent);
        branches[parent]->meet(i);
      }
    }
  }

  void step(bool with_new_links) {
    auto index = chance.below(branches.size());
    auto& x = *branches[index];
    if (auto to = chance.below(branches.size()); chance.one_in(12)) {
      if (to != index && (with_new_links || x.links.count(to) != 0))
        x.pay(to, chance);
    } else if (chance.one_in(2)) {
      x.step(chance);
    } else if (auto next = net.next(chance)) {
      branches[next->to]->receive(next->from, next->message);
    }
  }

  void run_until_idle(bool with_new_links) {
    auto is_idle = [](const auto& x) { return x->is_idle(); };
    for (int steps = 0; !std::all_of(branches.begin(), branches.end(), is_idle);
         ++steps) {
      if (steps == 1'000'000)
        FAIL("a wave does not end");
      step(with_new_links);
    }
    for (auto total : results.totals)
      REQUIRE(total == opening_balance * branches.size());
  }

  seeded_random chance;
  wires<frame> net;
  tally results;
  std::vector<std::unique_ptr<branch>> branches;
};

} // namespace

TEST_CASE("simulated waves find all money while they race and links appear") {
  for (uint64_t seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    bank world{seed};
    for (auto& x : world.branches)
      x->announces_progress = true;
    constexpr size_t requests = 5;
    for (size_t i = 0; i < requests; ++i) {
      ++world.chance.pick(world.branches)->requests;
      for (auto n = world.chance.below(300); n > 0; --n)
        world.step(true);
    }
    world.run_until_idle(true);
    REQUIRE(world.results.totals.size() == requests);
  }
}

TEST_CASE("a simulated wave takes at most seven control messages a link") {
  for (uint64_t seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    bank world{seed};
    ++world.chance.pick(world.branches)->requests;
    world.run_until_idle(false);
    REQUIRE(world.results.totals.size() == 1);
    REQUIRE(world.results.control_messages <= 7 * (world.branches.size() - 1));
  }
}

TEST_CASE("a simulated wave that loses a link is whole or fails, and ends") {
  std::set<size_t> outcomes;
  for (uint64_t seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    bank world{seed};
    ++world.chance.pick(world.branches)->requests;
    for (auto n = world.chance.below(1500); n > 0; --n)
      world.step(true);
    auto x = world.chance.below(world.branches.size());
    auto y = world.chance.pick(world.branches[x]->links);
    world.net.cut(x, y);
    world.branches[x]->lose(y);
    world.branches[y]->lose(x);
    world.run_until_idle(true);
    REQUIRE(world.results.totals.size() + world.results.failures == 1);
    outcomes.insert(world.results.failures);
  }
  CHECK(outcomes.size() == 2);
}
