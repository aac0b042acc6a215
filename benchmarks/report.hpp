#pragma once

#include <chrono>
#include <string>
#include <vector>

namespace bench {

using seconds = std::chrono::duration<double>;

/// The median, and the quartiles around it.
struct summary {
  double low;
  double median;
  double high;
};

summary summarize(std::vector<double> xs);

/// In JSON, leaves the list of results open.
void print_heading(bool json);

/// One figure over its baseline, for each round.
struct ratio_series {
  std::string what;
  std::vector<double> ratios;
};

void print_ratios(const std::vector<ratio_series>& all, bool json);

} // namespace bench
