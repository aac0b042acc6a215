#pragma once

// Workloads that show how a cost grows with the job. Each runs at its size and
// at a tenth of it, and compares figures with baselines of the same round.

#include "../messages/variant.hpp"

#include <algorithm>
#include <string>
#include <vector>

namespace bench {

/// What one round of a workload is to do.
struct scaling_round {
  /// Returns the size to use in place of `full`, which is at least `least`.
  size_t size(size_t full, size_t least = 2) const {
    return std::max(full / divisor, least);
  }

  const setup& common;
  size_t divisor;
  /// The start of the names of files that the round may write, and removes.
  std::string path;
};

struct comparison {
  /// Names the figure and its baseline, such as "CPU over plain CAF".
  std::string what;
  double figure;
  double baseline;
  /// Of both, such as "s" or "MB".
  const char* unit;
};

/// `run` is called in a process without other threads, so it can use `twin` and
/// `isolated`. It returns the same comparisons in each round.
struct scaling_workload {
  std::string name;
  std::vector<comparison> (*run)(const scaling_round&);
};

/// Vectors in messages.
std::vector<scaling_workload> vector_workloads();

/// Vectors in snapshots and in the store.
std::vector<scaling_workload> recorded_vector_workloads();

/// Recording states that are large, or that have not changed.
std::vector<scaling_workload> capture_workloads();

/// The same from another node.
std::vector<scaling_workload> remote_capture_workloads();

/// Moving large states between nodes, and restoring them.
std::vector<scaling_workload> transfer_workloads();

/// What a store writes, and what its older snapshots cost.
std::vector<scaling_workload> store_workloads();

/// Many computations at once.
std::vector<scaling_workload> computation_workloads();

struct scaling_plan {
  std::string filter;
  size_t runs = 0;
  /// Divides all sizes, for a quick trial.
  size_t shrink = 1;
  std::string folder;
  bool json = false;
};

/// @throws std::runtime_error
void run_scaling(const setup& common, const scaling_plan& plan);

} // namespace bench
