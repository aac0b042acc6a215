#pragma once

#include "workloads.hpp"

#include <string>
#include <vector>

namespace bench {

/// The median, and the quartiles around it.
struct summary {
  double low;
  double median;
  double high;
};

summary summarize(std::vector<double> xs);

/// In JSON, leaves the list of results open.
void print_heading(bool json);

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

/// One figure over its baseline, for each round.
struct ratio_series {
  std::string what;
  std::vector<double> ratios;
};

void print_ratios(const std::vector<ratio_series>& all, bool json);

} // namespace bench
