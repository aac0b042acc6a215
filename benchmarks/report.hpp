#pragma once

#include "workloads.hpp"

#include <string>
#include <vector>

namespace bench {

/// The runs of one workload in one variant: plain, lamport or hybrid.
struct series {
  std::string variant;
  std::vector<sample> samples;
};

struct result {
  std::string workload;
  /// Plain CAF comes first.
  std::vector<series> variants;
};

void print_table(const std::vector<result>& results);

void print_json(const std::vector<result>& results);

} // namespace bench
