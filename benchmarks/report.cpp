#include "report.hpp"

#include <algorithm>
#include <cstdio>

namespace bench {

namespace {

/// In messages a second.
struct rates {
  double min;
  double median;
  double max;
};

rates rates_of(const series& runs) {
  std::vector<double> xs;
  xs.reserve(runs.samples.size());
  for (const auto& run : runs.samples)
    xs.push_back(static_cast<double>(run.messages) / run.time.count());
  std::sort(xs.begin(), xs.end());
  auto median = (xs[(xs.size() - 1) / 2] + xs[xs.size() / 2]) / 2;
  return {xs.front(), median, xs.back()};
}

template <class F>
void for_each_row(const std::vector<result>& results, F print) {
  for (const auto& [workload, variants] : results) {
    auto plain = rates_of(variants.front()).median;
    for (const auto& runs : variants) {
      auto own = rates_of(runs);
      print(workload.c_str(), runs.variant.c_str(), own, plain / own.median);
    }
  }
}

} // namespace

void print_table(const std::vector<result>& results) {
  std::printf("CAF %s, %s build\n\n", CAUSAL_BENCH_CAF, CAUSAL_BENCH_BUILD);
  std::printf("%-16s %-8s %12s %8s %15s\n", "workload", "variant", "messages/s",
              "spread", "time over plain");
  for_each_row(results, [](const char* workload, const char* variant, rates x,
                           double ratio) {
    std::printf("%-16s %-8s %12.0f %7.0f%% %14.2fx\n", workload, variant,
                x.median, 100 * (x.max - x.min) / x.median, ratio);
  });
}

void print_json(const std::vector<result>& results) {
  std::printf(R"({"version": 1, "caf": "%s", "build": "%s", "results": [)",
              CAUSAL_BENCH_CAF, CAUSAL_BENCH_BUILD);
  const char* separator = "\n";
  for_each_row(results, [&separator](const char* workload, const char* variant,
                                     rates x, double ratio) {
    std::printf(R"(%s  {"workload": "%s", "variant": "%s", )"
                R"("messages_per_second": %.0f, "min": %.0f, "max": %.0f, )"
                R"("time_over_plain": %.3f})",
                separator, workload, variant, x.median, x.min, x.max, ratio);
    separator = ",\n";
  });
  std::puts("\n]}");
}

} // namespace bench
