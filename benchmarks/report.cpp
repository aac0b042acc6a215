#include "report.hpp"

#include <algorithm>
#include <cstdio>

namespace bench {

namespace {

double rate_of(const sample& run) {
  return static_cast<double>(run.messages) / run.time.count();
}

/// Compares each run with plain CAF's in the same round, which was next to it
/// in time, and so met the same machine.
template <class F>
void for_each_row(const std::vector<result>& results, F print) {
  for (const auto& [workload, variants] : results) {
    for (const auto& [variant, samples] : variants) {
      std::vector<double> rates;
      std::vector<double> ratios;
      for (size_t round = 0; round < samples.size(); ++round) {
        rates.push_back(rate_of(samples[round]));
        ratios.push_back(rate_of(variants.front().samples[round])
                         / rates.back());
      }
      print(workload.c_str(), variant.c_str(), summarize(rates).median,
            summarize(ratios));
    }
  }
}

} // namespace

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

void print_table(const std::vector<result>& results) {
  print_heading(false);
  std::printf("%-16s %-8s %12s %16s  %s\n", "workload", "variant", "messages/s",
              "time over plain", "quartiles");
  for_each_row(results, [](const char* workload, const char* variant,
                           double rate, summary ratio) {
    std::printf("%-16s %-8s %12.0f %15.2fx  %.2f-%.2f\n", workload, variant,
                rate, ratio.median, ratio.low, ratio.high);
  });
}

void print_json(const std::vector<result>& results) {
  print_heading(true);
  const char* separator = "\n";
  for_each_row(results, [&separator](const char* workload, const char* variant,
                                     double rate, summary ratio) {
    std::printf(R"(%s  {"workload": "%s", "variant": "%s", )"
                R"("messages_per_second": %.0f, "time_over_plain": %.3f, )"
                R"("quartiles": [%.3f, %.3f]})",
                separator, workload, variant, rate, ratio.median, ratio.low,
                ratio.high);
    separator = ",\n";
  });
  std::puts("\n]}");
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
