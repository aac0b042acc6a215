// Drives an election within one system through joins, crashes, resignations,
// late news of all three, and messages that are delayed and reordered.

#include "services/election/protocol/nominee_selector.hpp"

#include "support/seeded_random.hpp"

#include <catch2/catch.hpp>

#include <map>

using namespace causal;
using namespace causal::detail;

namespace {

class simulated_election {
public:
  explicit simulated_election(uint64_t seed)
    : random_(seed), sticky_(random_.one_in(3)), selector_(sticky_) {}

  void random_step() {
    auto choice = random_.below(20);
    if (choice < 3 || members_.empty())
      join(static_cast<int64_t>(random_.below(6)));
    else if (choice < 5)
      crash(random_.pick(members_).first);
    else if (choice < 6)
      resign(random_.pick(members_).first);
    else if (choice < 9)
      inform(random_.pick(members_).first);
    else if (!network_.empty())
      deliver(random_.draw(network_));
    check_safety();
  }

  void settle() {
    for (const auto& member : members_)
      inform(member.first);
    for (int steps = 0; !network_.empty(); ++steps) {
      if (steps == 10'000)
        FAIL("the election does not come to rest");
      deliver(random_.draw(network_));
      check_safety();
    }
  }

  /// Only stickiness or a resignation lets a lower member lead.
  bool all_follow_the_right_one() const {
    auto is_lower = [](const auto& x, const auto& y) {
      return x.second.priority < y.second.priority;
    };
    return std::all_of(members_.begin(), members_.end(), [&](auto& x) {
      const auto& known = x.second.machine.current();
      auto highest
        = std::max_element(members_.begin(), members_.end(), is_lower);
      return known && members_.at(known->leader).machine.leads()
             && known->number == term{terms_}
             && (sticky_ || anyone_resigned_
                 || known->leader == highest->first);
    });
  }

private:
  struct member {
    local_bully machine;
    int64_t priority;
  };

  void join(int64_t priority) {
    for (const auto& other : members_)
      if (other.second.priority == priority)
        return;
    member_id id{++last_id_};
    members_.emplace(id,
                     member{{id, [this] { return term{++terms_}; }}, priority});
    selector_.join(id, priority);
    if (random_.one_in(2))
      inform(id);
  }

  void crash(member_id id) {
    members_.erase(id);
    selector_.leave(id);
  }

  void resign(member_id id) {
    if (!members_.at(id).machine.leads())
      return;
    members_.at(id).machine.resign();
    selector_.resign(id);
    anyone_resigned_ = true;
    inform(id);
  }

  void inform(member_id id) {
    members_.at(id).machine.update(selector_.current(), network_);
  }

  void deliver(const bully_message& message) {
    auto at = members_.find(message.to);
    if (at == members_.end())
      return;
    inform(message.to);
    at->second.machine.receive(message, network_);
  }

  void check_safety() {
    int leaders = 0;
    for (const auto& [id, x] : members_) {
      const auto& known = x.machine.current();
      if (known
          && holders_.emplace(known->number, known->leader).first->second
               != known->leader)
        FAIL("one term has two leaders");
      if (x.machine.leads() && (++leaders > 1 || known->number != term{terms_}))
        FAIL("a member leads beside another, or after a later one");
    }
  }

  test::seeded_random random_;
  bool sticky_;
  bool anyone_resigned_ = false;
  nominee_selector selector_;
  std::map<member_id, member> members_;
  std::map<term, member_id> holders_;
  local_bully::outbox network_;
  uint64_t last_id_ = 0;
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
      REQUIRE(election.all_follow_the_right_one());
    }
  }
}
