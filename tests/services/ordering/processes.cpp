// The replicas example, as real processes.

#include "support/state_holder.hpp"

#include <local_nodes/process.hpp>
#include <local_nodes/reserved_port.hpp>

#include <future>
#include <numeric>
#include <unordered_map>

using namespace test;

using local_nodes::reserved_port;

namespace {

using numbers = std::vector<int32_t>;

/// A `replicas` process, and the lines that it has printed.
struct program {
  program(const reserved_port& own, const std::string& peers,
          const std::string& order, int updates,
          const std::string& grace = "2s")
    : process({CAUSAL_REPLICAS_PROGRAM,
               "--port=" + std::to_string(own.number()), "--peers=" + peers,
               "--order=" + order, "--updates=" + std::to_string(updates),
               "--grace=" + grace, "--json"}) {}

  bool read() {
    auto line = process.read_line(patience);
    if (line)
      output.push_back(*line);
    return line.has_value();
  }

  /// Reads on another thread, so that no full pipe holds the process up.
  std::future<int> finish() {
    return std::async(std::launch::async, [this] {
      while (read())
        ;
      return process.wait();
    });
  }

  /// The updates of `port` that it has handled, in order.
  numbers from(const reserved_port& port) const {
    auto prefix = R"({"from":)" + std::to_string(port.number()) + R"(,"seq":)";
    numbers result;
    for (const auto& line : output)
      if (line.rfind(prefix, 0) == 0)
        result.push_back(std::stoi(line.substr(prefix.size())));
    return result;
  }

  local_nodes::process process;
  lines output;
};

numbers one_to(size_t last) {
  numbers result(last);
  std::iota(result.begin(), result.end(), 1);
  return result;
}

} // namespace

TEST_CASE("replicas in three processes agree through a crash and a late join") {
  const std::string order = GENERATE("total", "causal");
  CAPTURE(order);
  constexpr int updates = 4000;
  std::array<reserved_port, 4> ports;
  auto peers = ports[0].address() + ',' + ports[1].address();
  std::deque<program> all;
  for (size_t i = 0; i < 3; ++i)
    all.emplace_back(ports[i], peers + ',' + ports[2].address(), order,
                     updates);
  auto second = all[1].finish();
  // The newcomer will have missed this update. The first is read no further for
  // now, so it cannot finish before the newcomer is in.
  REQUIRE(all[0].read());
  while (all[2].from(ports[2]).size() < 50)
    REQUIRE(all[2].read());
  all[2].process.kill();
  auto& late = all.emplace_back(ports[3], peers, order, 10);
  while (late.output.empty()) {
    // Its donor has to get past the newcomer's arrival.
    if (auto line = late.process.read_line(1ms))
      late.output.push_back(*line);
    else
      REQUIRE(all[0].read());
  }
  auto first = all[0].finish();
  CHECK((late.finish().get() == 0 && first.get() == 0 && second.get() == 0));

  for (size_t i = 0; i < 2; ++i) {
    CHECK(all[i].from(ports[0]) == one_to(updates));
    CHECK(all[i].from(ports[1]) == one_to(updates));
    CHECK(all[i].from(ports[2]) == one_to(all[0].from(ports[2]).size()));
    CHECK(all[i].from(ports[3]) == one_to(10));
  }
  CHECK(late.from(ports[3]) == one_to(10));
  CHECK(late.output.size() < all[0].output.size());
  if (order == "total") {
    CHECK((all[0].output == all[1].output));
    CHECK(std::equal(late.output.rbegin(), late.output.rend(),
                     all[0].output.rbegin()));
  }
}

TEST_CASE(
  "replicas outlast a restart of each in turn, however long the grace") {
  std::array<reserved_port, 3> ports;
  auto peers
    = ports[0].address() + ',' + ports[1].address() + ',' + ports[2].address();
  std::deque<program> runs;
  auto start = [&](size_t i) {
    return &runs.emplace_back(ports[i], peers, "total", INT32_MAX, "3600s");
  };
  std::array running{start(0), start(1), start(2)};
  // All are read, since a full pipe would hold up the donor of the state.
  auto await_updates = [&] {
    std::array<size_t, 3> goals{};
    for (size_t i = 0; i < 3; ++i)
      goals[i] = running[i]->output.size() + 300;
    auto deadline = std::chrono::steady_clock::now() + patience;
    for (size_t i = 0; i < 3; ++i) {
      while (running[i]->output.size() < goals[i]) {
        if (std::chrono::steady_clock::now() > deadline)
          FAIL("replica " << i << " handles no more updates");
        for (auto* x : running)
          if (auto line = x->process.read_line(1ms))
            x->output.push_back(*line);
      }
    }
  };
  await_updates();
  for (size_t i : {1U, 2U, 0U}) {
    running[i]->process.kill();
    running[i] = start(i);
    await_updates();
  }
  // Each run has handled a stretch of one sequence, in which no update is
  // twice.
  std::unordered_map<std::string, std::string> successors;
  size_t agreements = 0;
  for (const auto& x : runs) {
    for (size_t i = 1; i < x.output.size(); ++i) {
      auto [at, is_new] = successors.try_emplace(x.output[i - 1], x.output[i]);
      if (at->second != x.output[i])
        FAIL(at->first << " is followed by " << at->second << " and by "
                       << x.output[i]);
      agreements += is_new ? 0 : 1;
    }
    for (const auto& port : ports) {
      auto own = x.from(port);
      CHECK(std::adjacent_find(own.begin(), own.end(),
                               [](auto a, auto b) { return b != a + 1; })
            == own.end());
    }
  }
  CHECK(agreements > 0);
}
