#include "elections.hpp"

#include "cluster.hpp"
#include "simulator/election_world.hpp"

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <future>

namespace bench {

namespace {

using namespace std::chrono_literals;
using causal::election_algorithm;
using milliseconds = std::chrono::duration<double, std::milli>;

constexpr std::array algorithms{election_algorithm::bully,
                                election_algorithm::ring};

constexpr uint64_t seeds = 21;

struct fault {
  const char* name;
  int signal;
};

constexpr std::array faults{fault{"kill -9", SIGKILL},
                            fault{"SIGSTOP", SIGSTOP},
                            fault{"resignation", SIGUSR1}};

struct figure {
  election_algorithm algorithm;
  std::string what;
  double value;
  const char* unit;
};

/// By nearest rank, so the 99th of 50 values is the greatest.
double percentile(std::vector<double> xs, size_t rank) {
  std::sort(xs.begin(), xs.end());
  return xs[(xs.size() * rank + 99) / 100 - 1];
}

/// From just before the signal until the next leader's subscriber has the news.
std::vector<figure> time_failovers(election_algorithm algorithm, fault cause,
                                   size_t trials) {
  cluster members{to_string(algorithm)};
  test::seeded_random random{std::random_device{}()};
  std::vector<double> times;
  for (auto leader = cluster::highest; times.size() < trials;) {
    // The signal may come at any point between two renewals of the lease.
    members.wait(200ms + 1us * random.below(100'000));
    auto start = cluster::clock::now();
    members[leader].signal(cause.signal);
    auto resigns = cause.signal == SIGUSR1;
    auto next = members.await_new_leader(leader, resigns ? -1 : leader);
    times.push_back(milliseconds{members.last_news(next) - start}.count());
    if (resigns) {
      leader = next;
      continue;
    }
    if (cause.signal == SIGKILL)
      members.start(leader);
    else
      members[leader].thaw();
    members.await_highest();
  }
  auto what = std::string{"new leader after "} + cause.name;
  return {{algorithm, what + ", median", percentile(times, 50), "ms"},
          {algorithm, what + ", p99", percentile(times, 99), "ms"}};
}

std::vector<figure> flood(election_algorithm algorithm,
                          std::chrono::seconds span) {
  cluster members{to_string(algorithm)};
  members.changes = 0;
  for (int member = 0; member < cluster::size; ++member)
    members[member].signal(SIGUSR2);
  members.wait(span);
  auto what = "flood of " + std::to_string(span.count()) + " s, ";
  return {{algorithm, what + "news of a change on any node",
           static_cast<double>(members.changes), "messages"},
          {algorithm, what + "through the leader's mailbox",
           static_cast<double>(members.handled), "messages"}};
}

/// All that the state machines send from the leader's crash until all follow
/// the next, and the rest of the ring's last round. They run in the simulator,
/// where each message can be seen.
figure count_messages(election_algorithm algorithm, size_t size) {
  std::vector<double> counts;
  for (uint64_t seed = 0; seed < seeds; ++seed) {
    test::election_world::setup plan;
    plan.members = size;
    plan.options.algorithm = algorithm;
    test::election_world world{plan, seed};
    auto await = [&world](size_t leader) {
      for (; !world.all_follow(leader); world.run_for(100us))
        if (world.now() > 60s)
          throw std::runtime_error{"a simulated election has found no leader"};
    };
    await(size - 1);
    world.run_for(world.between(200ms, 300ms));
    world.crash(size - 1);
    auto& count = counts.emplace_back();
    world.on_send = [&count](auto&&...) { ++count; };
    await(size - 2);
    // The ring's `elected` message is still on its way round.
    world.on_send = [&count](size_t, size_t, const auto& x) {
      using kind = test::election_world::message::kind;
      count += x.type == kind::elected || x.type == kind::ack ? 1 : 0;
    };
    world.run_for(1s);
  }
  return {algorithm,
          "one election among " + std::to_string(size) + ", simulated, median",
          percentile(counts, 50), "messages"};
}

void print_table(const std::vector<figure>& figures, size_t trials) {
  std::printf("CAF %s, %s build, %d processes, %zu trials\n\n",
              CAUSAL_BENCH_CAF, CAUSAL_BENCH_BUILD, cluster::size, trials);
  for (const auto& x : figures)
    std::printf("%-6s %-46s %11.*f %s\n", to_string(x.algorithm).c_str(),
                x.what.c_str(), x.unit == std::string{"ms"} ? 1 : 0, x.value,
                x.unit);
}

void print_json(const std::vector<figure>& figures, size_t trials) {
  std::printf(R"({"version": 1, "caf": "%s", "build": "%s", "trials": %zu, )"
              R"("elections": [)",
              CAUSAL_BENCH_CAF, CAUSAL_BENCH_BUILD, trials);
  const char* separator = "\n";
  for (const auto& x : figures)
    std::printf(R"(%s  {"algorithm": "%s", "figure": "%s", "value": %.1f, )"
                R"("unit": "%s"})",
                std::exchange(separator, ",\n"), to_string(x.algorithm).c_str(),
                x.what.c_str(), x.value, x.unit);
  std::puts("\n]}");
}

} // namespace

void run_elections(const election_plan& plan) {
  std::vector<figure> figures;
  auto add = [&figures](const std::vector<figure>& xs) {
    figures.insert(figures.end(), xs.begin(), xs.end());
  };
  // A failover is mostly a wait, so the six clusters run side by side.
  std::fputs("failovers\n", stderr);
  std::vector<std::future<std::vector<figure>>> failovers;
  for (auto algorithm : algorithms)
    for (auto cause : faults)
      failovers.push_back(std::async(std::launch::async, time_failovers,
                                     algorithm, cause, plan.trials));
  for (auto& x : failovers)
    add(x.get());
  std::fputs("floods\n", stderr);
  for (auto algorithm : algorithms) {
    add(flood(algorithm, plan.flood));
    for (size_t size : {5U, 25U, 100U})
      add({count_messages(algorithm, size)});
  }
  std::stable_sort(figures.begin(), figures.end(),
                   [](auto& x, auto& y) { return x.algorithm < y.algorithm; });
  (plan.json ? print_json : print_table)(figures, plan.trials);
}

} // namespace bench
