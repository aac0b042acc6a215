#include "report.hpp"

#include <algorithm>
#include <cstdio>

namespace bench {

summary summarize(std::vector<double> xs) {
  std::sort(xs.begin(), xs.end());
  auto last = xs.size() - 1;
  return {xs[last / 4], (xs[last / 2] + xs[xs.size() / 2]) / 2,
          xs[last - last / 4]};
}

void print_heading(bool json) {
  std::printf(json
                ? R"({"version": 1, "caf": "%s", "build": "%s", "results": [)"
                : "CAF %s, %s build\n\n",
              CAUSAL_BENCH_CAF, CAUSAL_BENCH_BUILD);
}

void print_ratios(const std::vector<ratio_series>& all, bool json) {
  print_heading(json);
  if (!json)
    std::puts("median  quartiles");
  for (const auto& x : all) {
    auto [low, median, high] = summarize(x.ratios);
    if (json)
      std::printf(
        R"(%s  {"what": "%s", "ratio": %.3f, "quartiles": [%.3f, %.3f]})",
        &x == all.data() ? "\n" : ",\n", x.what.c_str(), median, low, high);
    else
      std::printf("%6.2f %5.2f-%-5.2f %s\n", median, low, high, x.what.c_str());
  }
  if (json)
    std::puts("\n]}");
}

} // namespace bench
