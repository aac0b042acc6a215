// Every interleaving of the smallest computations, and one that Huang's and
// Topor's algorithms get wrong unless they count messages.

#include "simulator/work_world.hpp"

#include <sstream>
#include <unordered_set>

using namespace test;

namespace {

/// One computation that begins on node 0. Its route has the nodes that the work
/// visits in turn, and after a comma those of another branch.
class script : public work_world {
public:
  /// The delivery from one node to another. With both the same, the handler of
  /// that node's oldest message.
  using step = std::pair<size_t, size_t>;

  script(termination_algorithm algorithm, const std::string& route)
    : work_world(size), truth(start(0, algorithm, route)) {}

  std::vector<step> choices() const {
    auto result = net.busy_ways();
    for (size_t i = 0; i < size; ++i)
      if (!jobs[i].empty())
        result.emplace_back(i, i);
    return result;
  }

  void take(step x) {
    auto here = x.second;
    history_[here] += static_cast<char>('0' + x.first);
    if (x.first != here) {
      deliver(net.take(x.first, here));
    } else {
      auto oldest = std::move(jobs[here].front());
      jobs[here].erase(jobs[here].begin());
      handle(std::move(oldest),
             [&](job& cause) { send_along_route(here, cause); });
    }
    while (run_task(here))
      continue;
  }

  /// Takes all possible steps but `held` in turn, at most `rounds` times.
  void run(int rounds, std::optional<step> held = {}) {
    for (; rounds > 0 && is_busy(); --rounds)
      for (auto x : choices())
        if (x != held)
          take(x);
  }

  /// The nodes are deterministic, so what each has been given is the state.
  std::string state() const {
    return history_[0] + '/' + history_[1] + '/' + history_[2];
  }

  bool has_ended_well() const {
    return truth.ends == 1 && !truth.was_early && !remembers_anything()
           && truth.report.messages == truth.handled;
  }

  const ground_truth& truth;

private:
  static constexpr size_t size = 3;

  void send_along_route(size_t here, job& cause) {
    std::istringstream branches{cause.route};
    for (std::string x; std::getline(branches, x, ',');)
      send(here, static_cast<size_t>(x.front() - '0'), cause, x.substr(1));
  }

  std::array<std::string, size> history_;
};

/// While a message is held up, waves may repeat without end. So after this many
/// control messages, the rest is run in one order.
constexpr uint64_t max_control_messages = 12;

/// Returns the number of states.
size_t explore(termination_algorithm algorithm, const std::string& route) {
  std::unordered_set<std::string> seen;
  std::vector<std::vector<script::step>> open{{}};
  while (!open.empty()) {
    auto path = std::move(open.back());
    open.pop_back();
    script world{algorithm, route};
    for (auto x : path)
      world.take(x);
    if (!seen.insert(world.state()).second)
      continue;
    if (world.truth.ends == 0 && world.is_busy()
        && (world.control_messages < max_control_messages
            || algorithm != termination_algorithm::spanning_tree)) {
      for (auto x : world.choices())
        open.emplace_back(path).push_back(x);
    } else if (world.run(100); !world.has_ended_well()) {
      FAIL("it has gone wrong after " << world.state());
    }
  }
  return seen.size();
}

} // namespace

TEST_CASE(
  "no interleaving of a small computation is announced early or never") {
  auto algorithm = each_algorithm();
  auto route = GENERATE(as<std::string>{}, "1", "10", "1,1", "101", "1010",
                        "12", "1,2", "120", "12,2");
  CAPTURE(algorithm, route);
  CHECK(explore(algorithm, route) > 4);
}

TEST_CASE("a slow message between idle siblings holds the announcement back") {
  // Without the balances, the second wave would be white, and each node would
  // agree to the last request. Only a link's second message leaves its sender
  // idle, so the first is let through. Nothing goes the other way, or its
  // reply would be held up too, and keep the receiver from being idle.
  auto algorithm = each_algorithm();
  CAPTURE(algorithm);
  script world{algorithm, "1,21,21"};
  for (auto x : {script::step{0, 0}, {0, 1}, {0, 2}, {0, 2}, {2, 2}, {2, 1}})
    world.take(x);
  world.run(50, script::step{2, 1});
  CHECK(world.truth.handled == 5);
  CHECK(world.truth.ends == 0);
  world.run(100);
  CHECK(world.has_ended_well());
}
