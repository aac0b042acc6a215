// Runs five processes that use all services at once, and disturbs them with one
// fault after another. After each, all services must work again. At the end,
// the judges go through all that the processes have reported.
//
// The seed replays the faults, but not the timing of the processes.

#include "soak/cluster.hpp"
#include "soak/faults.hpp"
#include "soak/judges/judges.hpp"
#include "soak/progress.hpp"

#include <charconv>
#include <iostream>

namespace soak {

namespace {

constexpr const char* synopsis
  = "causal-soak [--seconds=N] [--seed=N] [--lamport] [--journal=FILE]";

/// For the services to come back after a fault. They need a few seconds.
constexpr auto patience = 180s;

struct plan {
  /// The run also lasts until each kind of fault has come once.
  std::chrono::seconds length = 180s;
  uint64_t seed = std::random_device{}();
  std::string journal;
  clock_mode clock = clock_mode::hybrid;
};

uint32_t number_in(const std::string& text) {
  uint32_t result = 0;
  const auto* end = text.data() + text.size();
  auto [rest, problem] = std::from_chars(text.data(), end, result);
  if (problem != std::errc{} || rest != end)
    throw std::invalid_argument{synopsis};
  return result;
}

plan parse(const std::vector<std::string>& words) {
  plan result;
  for (const auto& word : words) {
    auto key = word.substr(0, word.find('=') + 1);
    auto value = word.substr(key.size());
    if (key == "--seconds=")
      result.length = std::chrono::seconds{number_in(value)};
    else if (key == "--seed=")
      result.seed = number_in(value);
    else if (key == "--journal=")
      result.journal = value;
    else if (word == "--lamport")
      result.clock = clock_mode::lamport;
    else
      throw std::invalid_argument{synopsis};
  }
  return result;
}

void inflict(const fault& x, cluster& nodes) {
  for (const auto& [wait, what, whom] : x.steps) {
    nodes.run_for(wait);
    switch (what) {
      case action::kill:
        nodes.kill(whom);
        break;
      case action::start:
        nodes.start(whom);
        break;
      case action::pause:
        nodes.pause(whom);
        break;
      case action::resume:
        nodes.resume(whom);
        break;
    }
  }
}

/// Runs until `lacking` returns nothing.
template <class F>
void await(cluster& nodes, F lacking) {
  auto deadline = nodes.age() + patience;
  for (auto what = lacking(); !what.empty(); what = lacking()) {
    if (nodes.age() > deadline)
      throw violation{"there is no progress; it lacks " + what};
    nodes.run_for(100ms);
  }
}

void recover(cluster& nodes, history& record) {
  auto calm = now();
  await(nodes, [&] { return lacking_since(calm, record, nodes.living()); });
  auto well = now();
  await(nodes, [&] {
    return std::string{has_measured_since(well, record) ? "" : "measurements"};
  });
  record.quiet_periods.emplace_back(well, now());
}

std::string run(const plan& x, history& record) {
  cluster nodes{record, x.journal};
  fault_generator generator{x.seed};
  recover(nodes, record);
  size_t faults = 0;
  for (; faults < fault_generator::kinds || nodes.age() < x.length; ++faults) {
    auto next = generator.next();
    std::cout << nodes.age() / 1s << " s: " << to_string(next) << std::endl;
    inflict(next, nodes);
    recover(nodes, record);
  }
  nodes.stop();
  return "all services came back after each of " + std::to_string(faults)
         + " faults, in " + std::to_string(record.startups.size())
         + " processes";
}

template <class F>
bool passes(const char* subject, F judge, history& record) {
  try {
    auto seen = judge(record);
    std::cout << subject << ": " << seen << std::endl;
    return true;
  } catch (const violation& x) {
    std::cout << subject << " FAILED: " << x.what() << std::endl;
    return false;
  }
}

bool soak(const plan& x) {
  std::cout << "seed " << x.seed << std::endl;
  history record{x.clock};
  auto is_good = passes(
    "progress", [&](history& into) { return run(x, into); }, record);
  is_good &= passes("elections", judge_elections, record);
  is_good &= passes("snapshots", judge_snapshots, record);
  is_good &= passes("computations", judge_computations, record);
  is_good &= passes("group", judge_group, record);
  is_good &= passes("resources", judge_resources, record);
  std::cout << (is_good ? "passed" : "FAILED") << " with --seed=" << x.seed
            << std::endl;
  return is_good;
}

} // namespace

} // namespace soak

int main(int argc, char** argv) {
  try {
    auto plan = soak::parse({argv + 1, argv + argc});
    return soak::soak(plan) ? EXIT_SUCCESS : EXIT_FAILURE;
  } catch (const std::exception& x) {
    std::cerr << x.what() << '\n';
    return EXIT_FAILURE;
  }
}
