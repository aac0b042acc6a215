// Drives the bully state machine through joins, crashes, late news of both, and
// messages that are delayed and reordered.

#include <causal/election/bully.hpp>

#include "support/dice.hpp"

#include <catch2/catch.hpp>

#include <map>

using namespace causal;
using namespace causal::detail;

namespace {

class simulated_election {
public:
  explicit simulated_election(uint64_t seed) : dice_(seed) {}

  void random_step() {
    auto choice = dice_.below(20);
    if (choice < 3 || members_.empty())
      join(static_cast<int64_t>(dice_.below(6)));
    else if (choice < 5)
      members_.erase(member_id{dice_.pick(members_).first});
    else if (choice < 8)
      inform(dice_.pick(members_).first);
    else if (!network_.empty())
      deliver(dice_.draw(network_));
    check_safety();
  }

  void settle() {
    for (const auto& member : members_)
      inform(member.first);
    for (int steps = 0; !network_.empty(); ++steps) {
      if (steps == 10'000)
        FAIL("the election does not come to rest");
      deliver(dice_.draw(network_));
      check_safety();
    }
  }

  bool all_follow_the_highest() const {
    return std::all_of(members_.begin(), members_.end(), [this](auto& x) {
      const auto& [highest, leader] = *members_.rbegin();
      return leader.machine.leads()
             && x.second.machine.current() == leader.machine.current();
    });
  }

private:
  struct member {
    bully machine;
    std::set<member_id> view;
  };

  void join(int64_t priority) {
    for (const auto& other : members_)
      if (other.first.priority == priority)
        return;
    member_id id{priority, ++lives_};
    members_.emplace(id, member{{id, [this] { return term{++terms_}; }}, {}});
    if (dice_.one_in(2))
      inform(id);
  }

  void inform(member_id id) {
    auto& x = members_.at(id);
    x.view.clear();
    for (const auto& other : members_)
      x.view.insert(other.first);
    x.machine.update(x.view, network_);
  }

  void deliver(const bully_message& message) {
    auto at = members_.find(message.to);
    if (at == members_.end())
      return;
    if (at->second.view.count(message.from) == 0)
      inform(message.to);
    at->second.machine.receive(message, network_);
  }

  void check_safety() {
    int leaders = 0;
    for (const auto& [id, x] : members_) {
      const auto& reign = x.machine.current();
      if (reign
          && holders_.emplace(reign->number, reign->leader).first->second
               != reign->leader)
        FAIL("one term has two leaders");
      if (x.machine.leads() && (++leaders > 1 || reign->number != term{terms_}))
        FAIL("a member leads beside another, or after a later one");
    }
  }

  test::dice dice_;
  std::map<member_id, member> members_;
  std::map<term, member_id> holders_;
  bully::outbox network_;
  uint64_t lives_ = 0;
  uint64_t terms_ = 0;
};

} // namespace

TEST_CASE("a simulated election never has two leaders and ends with one") {
  for (uint64_t seed = 0; seed < 2000; ++seed) {
    CAPTURE(seed);
    simulated_election election{seed};
    for (int round = 0; round < 3; ++round) {
      for (int step = 0; step < 40; ++step)
        election.random_step();
      election.settle();
      REQUIRE(election.all_follow_the_highest());
    }
  }
}
