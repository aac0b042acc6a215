#include "messages.hpp"

#include "../report.hpp"

#include <algorithm>
#include <cstdio>
#include <stdexcept>
#include <utility>

namespace bench {

namespace {

using namespace std::chrono_literals;

/// Whether a workload gets one more round, after `rounds` that took `spent`.
bool deserves_more(size_t rounds, seconds spent) {
  return (rounds < 5 && spent < 15s) || (rounds < 41 && spent < 4s);
}

/// The baselines can be hundreds of times as slow. So they take part in few
/// rounds, and with as few messages as take this long. That favours them, since
/// their clocks begin empty.
constexpr size_t baseline_rounds = 3;
constexpr seconds time_for_baseline = 200ms;

constexpr int64_t most_weighed = 200'000;

/// The runs of one workload in one variant, one for each round.
struct series {
  variant kind;
  trial plan;
  std::vector<sample> samples{};
  double clock_bytes = 0;
};

struct result {
  std::string workload;
  size_t actors;
  /// Plain CAF comes first.
  std::vector<series> variants;
};

bool is_baseline(variant x) noexcept {
  return x == variant::map || x == variant::flat;
}

trial shortened(const setup& common, const workload& work, variant x) {
  trial plan{work.actors, work.messages};
  auto part = plan;
  for (auto divisor = 256; divisor > 1; divisor /= 2) {
    part.messages = plan.messages / divisor;
    if (common.run(work, x, part).time >= time_for_baseline)
      return part;
  }
  return plan;
}

result measure(const setup& common, const message_options& options,
               const workload& work) {
  trial plan{work.actors, work.messages};
  result all{work.name, work.actors, {}};
  for (auto x : {variant::plain, variant::lamport, variant::hybrid})
    all.variants.push_back({x, plan});
  if (options.with_trace && !work.has_two_processes)
    all.variants.push_back({variant::traced, plan});
  if (options.with_baselines)
    for (auto x : {variant::map, variant::flat})
      all.variants.push_back(
        {x, options.messages ? plan : shortened(common, work, x)});
  seconds spent{};
  for (size_t round = 0;
       options.runs ? round < *options.runs : deserves_more(round, spent);
       ++round) {
    for (size_t i = 0; i < all.variants.size(); ++i) {
      auto& x = all.variants[(i + round) % all.variants.size()];
      if (is_baseline(x.kind) && round >= baseline_rounds)
        continue;
      auto start = std::chrono::steady_clock::now();
      x.samples.push_back(common.run(work, x.kind, x.plan));
      if (!is_baseline(x.kind))
        spent += std::chrono::steady_clock::now() - start;
    }
    std::fputc('.', stderr);
  }
  for (auto& x : all.variants) {
    trial weighing{work.actors, std::min(x.plan.messages, most_weighed), true};
    if (x.kind != variant::plain)
      x.clock_bytes = common.run(work, x.kind, weighing).clock_bytes;
  }
  return all;
}

double rate_of(const sample& run) {
  return static_cast<double>(run.messages) / run.time.count();
}

/// One line of the report. Each figure is a median over the rounds.
struct row {
  /// Compares each run with plain CAF's in the same round, which was next to it
  /// in time, and so met the same machine.
  row(const series& x, const series& plain) {
    auto over_rounds = [&x](auto figure) {
      std::vector<double> all;
      for (size_t round = 0; round < x.samples.size(); ++round)
        all.push_back(figure(x.samples[round], round));
      return summarize(all);
    };
    rate = over_rounds([](auto& run, size_t) { return rate_of(run); }).median;
    ratio = over_rounds([&plain](auto& run, size_t round) {
      return rate_of(plain.samples[round]) / rate_of(run);
    });
    megabytes = over_rounds([](auto& run, size_t) {
                  return static_cast<double>(run.peak_bytes) / 1e6;
                }).median;
    for (size_t i = 0; i < microseconds.size(); ++i)
      microseconds[i] = over_rounds([i](auto& run, size_t) {
                          return run.latency[i].count() * 1e6;
                        }).median;
  }

  double rate;
  summary ratio{};
  double megabytes;
  std::array<double, 3> microseconds{};
};

void print_line(const result& work, const series& x) {
  row figures{x, work.variants.front()};
  const auto& [low, median, high] = figures.ratio;
  std::printf("%-20s %6zu %-7s %8lld %10.0f %8.2fx %7.2f-%-7.2f %7.1f %8.1f",
              work.workload.c_str(), work.actors, name_of(x.kind),
              static_cast<long long>(x.samples.front().messages), figures.rate,
              median, low, high, figures.megabytes, x.clock_bytes);
  if (const auto& [p50, p99, p999] = figures.microseconds; p50 > 0)
    std::printf("  %.2f, %.2f, %.2f", p50, p99, p999);
  std::puts("");
}

void print_object(const result& work, const series& x) {
  row figures{x, work.variants.front()};
  const auto& [low, median, high] = figures.ratio;
  std::printf(
    R"(  {"workload": "%s", "actors": %zu, "variant": "%s", "runs": %zu, )"
    R"("messages": %lld, "messages_per_second": %.0f, )"
    R"("time_over_plain": %.3f, "quartiles": [%.3f, %.3f], )"
    R"("peak_megabytes": %.1f, "clock_bytes_per_message": %.1f)",
    work.workload.c_str(), work.actors, name_of(x.kind), x.samples.size(),
    static_cast<long long>(x.samples.front().messages), figures.rate, median,
    low, high, figures.megabytes, x.clock_bytes);
  if (const auto& [p50, p99, p999] = figures.microseconds; p50 > 0)
    std::printf(R"(, "round_trip_microseconds": )"
                R"({"p50": %.2f, "p99": %.2f, "p99.9": %.2f})",
                p50, p99, p999);
  std::putchar('}');
}

void print(const std::vector<result>& results, bool json) {
  print_heading(json);
  if (!json)
    std::printf("%-20s %6s %-7s %8s %10s %9s %-15s %7s %8s  %s\n", "workload",
                "actors", "variant", "messages", "a second", "over plain",
                "  quartiles", "peak MB", "clock B",
                "round trip p50, p99, p99.9 in us");
  const char* separator = "\n";
  for (const auto& work : results) {
    for (const auto& x : work.variants) {
      if (json)
        std::fputs(std::exchange(separator, ",\n"), stdout);
      (json ? print_object : print_line)(work, x);
    }
  }
  if (json)
    std::puts("\n]}");
}

std::vector<workload> chosen(const message_options& options) {
  std::vector<workload> result;
  std::string known;
  for (const auto& group :
       {pair_workloads(), fan_workloads(), mesh_workloads()}) {
    for (auto x : group) {
      auto is_repeat = known.find(' ' + x.name) != std::string::npos;
      known += is_repeat ? "" : ' ' + x.name;
      if (x.name.find(options.filter) == std::string::npos
          || (options.actors && (is_repeat || !x.scales)))
        continue;
      x.actors = options.actors.value_or(x.actors);
      x.messages = options.messages.value_or(x.messages);
      result.push_back(std::move(x));
    }
  }
  if (result.empty())
    throw std::runtime_error{std::string{"--filter matches no workload"}
                             + (options.actors ? " that takes --actors" : "")
                             + "; there are:" + known};
  return result;
}

} // namespace

void run_messages(const setup& common, const message_options& options) {
  auto workloads = chosen(options);
  std::vector<result> results;
  for (const auto& work : workloads) {
    std::fprintf(stderr, "[%zu/%zu] %s of %zu ", results.size() + 1,
                 workloads.size(), work.name.c_str(), work.actors);
    results.push_back(measure(common, options, work));
    std::fputc('\n', stderr);
  }
  print(results, options.json);
}

} // namespace bench
