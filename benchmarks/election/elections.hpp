#pragma once

#include <chrono>
#include <string>
#include <vector>

namespace bench {

struct election_plan {
  /// For each algorithm and each fault.
  size_t trials;
  /// For each algorithm.
  std::chrono::seconds flood;
  bool json;
};

/// Measures failovers, a flood, and the messages of an election, and prints it.
/// @throws std::runtime_error
void run_elections(const election_plan& plan);

/// The first argument of the processes that `run_elections` starts.
constexpr std::string_view member_command = "election-member";

/// Takes the algorithm, the priority, and CAF's options. Runs until it is
/// killed.
///
/// Prints `follows LEADER TIME` for each change, with -1 for a vacancy and the
/// machine's steady clock. SIGUSR1 makes it resign, and SIGUSR2 starts a flood,
/// of which it prints `handled COUNT 0` for each batch.
int run_election_member(const std::vector<std::string>& words);

} // namespace bench
