#include "scaling.hpp"

#include <unistd.h>

#include <cstdio>
#include <stdexcept>

namespace bench {

namespace {

/// One comparison, over all rounds.
struct scaling_row {
  std::string workload;
  size_t divisor;
  std::vector<comparison> rounds;

  template <class F>
  summary over_rounds(F figure) const {
    std::vector<double> all;
    all.reserve(rounds.size());
    for (const auto& x : rounds)
      all.push_back(figure(x));
    return summarize(all);
  }
};

std::vector<scaling_workload> matching(const std::string& filter) {
  std::vector<scaling_workload> result;
  std::string known;
  for (const auto& group :
       {vector_workloads(), recorded_vector_workloads(), capture_workloads(),
        remote_capture_workloads(), transfer_workloads(), store_workloads(),
        computation_workloads()}) {
    for (const auto& x : group) {
      known += ' ' + x.name;
      if (x.name.find(filter) != std::string::npos)
        result.push_back(x);
    }
  }
  if (result.empty())
    throw std::runtime_error{"--filter matches no workload; there are:"
                             + known};
  return result;
}

void print_row(const scaling_row& row, bool json) {
  auto [low, median, high] = row.over_rounds(
    [](auto& x) { return x.baseline > 0 ? x.figure / x.baseline : 0; });
  auto figure = row.over_rounds([](auto& x) { return x.figure; }).median;
  auto baseline = row.over_rounds([](auto& x) { return x.baseline; }).median;
  const auto& first = row.rounds.front();
  if (json)
    std::printf(R"(  {"workload": "%s", "divisor": %zu, "what": "%s", )"
                R"("ratio": %.3f, "quartiles": [%.3f, %.3f], "figure": %g, )"
                R"("baseline": %g, "unit": "%s"})",
                row.workload.c_str(), row.divisor, first.what.c_str(), median,
                low, high, figure, baseline, first.unit);
  else
    std::printf("%-20s 1/%-5zu %6.2f %6.2f-%-6.2f %9.4g %9.4g %-5s %s\n",
                row.workload.c_str(), row.divisor, median, low, high, figure,
                baseline, first.unit, first.what.c_str());
}

} // namespace

void run_scaling(const setup& common, const scaling_plan& plan) {
  auto path = plan.folder + "/causal-bench-" + std::to_string(getpid());
  std::vector<scaling_row> rows;
  for (const auto& work : matching(plan.filter)) {
    for (auto divisor : {10 * plan.shrink, plan.shrink}) {
      std::fprintf(stderr, "%s at 1/%zu of its size\n", work.name.c_str(),
                   divisor);
      auto first = rows.size();
      for (size_t run = 0; run < plan.runs; ++run) {
        auto results = work.run({common, divisor, path});
        rows.resize(first + results.size(), {work.name, divisor, {}});
        for (size_t i = 0; i < results.size(); ++i)
          rows[first + i].rounds.push_back(results[i]);
      }
    }
  }
  print_heading(plan.json);
  if (!plan.json)
    std::printf("%-20s %-7s %6s %-13s %9s %9s\n", "workload", "size", "ratio",
                "  quartiles", "figure", "baseline");
  for (const auto& row : rows) {
    if (plan.json)
      std::fputs(&row == rows.data() ? "\n" : ",\n", stdout);
    print_row(row, plan.json);
  }
  if (plan.json)
    std::puts("\n]}");
}

} // namespace bench
