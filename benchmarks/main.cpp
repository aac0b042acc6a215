// Measures what the mixin costs: the same handlers on plain CAF and with each
// clock, interleaved, so that a machine's moods hit all variants alike.

#include "election/elections.hpp"
#include "groups.hpp"
#include "report.hpp"
#include "snapshots.hpp"
#include "termination.hpp"
#include "workloads.hpp"

#include <causal/all.hpp>

#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <limits>

namespace {

constexpr auto unset = std::numeric_limits<int32_t>::min();

struct config : caf::actor_system_config {
  config() {
    causal::init(*this);
    opt_group{custom_options_, "global"}
      .add(json, "json", "print JSON in place of a table")
      .add(snapshots, "snapshots", "measure snapshots and the store instead")
      .add(termination, "termination", "measure termination detection instead")
      .add(groups, "groups", "measure ordered groups instead")
      .add(shrink, "shrink", "divide the sizes of those three, to try them out")
      .add(trace, "trace", "also run the hybrid clock with a trace")
      .add(folder, "folder", "where files are written (default: here)")
      .add(filter, "filter", "run only workloads with this in their name")
      .add(runs, "runs",
           "the runs of each variant (default: 21; termination: 7)")
      .add(messages, "messages", "the messages of one run (default: 300000)");
    opt_group{custom_options_, "global"}
      .add(elections, "elections", "measure elections instead; takes 4 minutes")
      .add(trials, "trials", "the failovers of each kind (default: 50)")
      .add(flood, "flood-seconds", "how long a flood lasts (default: 60)");
  }

  bool json = false;
  bool snapshots = false;
  bool termination = false;
  bool groups = false;
  bool trace = false;
  int32_t shrink = 1;
  std::string folder = ".";
  std::string filter;
  int32_t runs = unset;
  int64_t messages = 300'000;
  bool elections = false;
  int32_t trials = 50;
  int32_t flood = 60;
};

std::string trace_path(const config& options) {
  return options.folder + "/causal-bench-" + std::to_string(getpid())
         + ".jsonl";
}

/// Each run has a system of its own, and plain CAF's has no trace of the
/// plugin.
bench::sample run_once(const config& options, const bench::workload& workload,
                       const std::string& variant) {
  caf::actor_system_config cfg;
  cfg.content = options.content;
  auto plain = variant == "plain";
  if (!plain) {
    causal::init(cfg);
    cfg.set("causal.clock", variant == "traced" ? "hybrid" : variant);
  }
  if (variant == "traced")
    cfg.set("causal.trace.file", trace_path(options));
  caf::actor_system sys{cfg};
  if (auto problem
      = plain ? caf::error{} : causal::detail::runtime::of(sys)->readiness())
    throw std::runtime_error{causal::describe(problem)};
  return (plain ? workload.plain : workload.causal)(sys, options.messages);
}

bench::result measure(const config& options, const bench::workload& workload) {
  bench::result result{workload.name,
                       {{"plain", {}}, {"lamport", {}}, {"hybrid", {}}}};
  if (options.trace)
    result.variants.push_back({"traced", {}});
  std::fprintf(stderr, "%s ", workload.name.c_str());
  for (int32_t run = 0; run < options.runs; ++run) {
    for (auto& [variant, samples] : result.variants)
      samples.push_back(run_once(options, workload, variant));
    std::fputc('.', stderr);
  }
  std::remove(trace_path(options).c_str());
  std::fputc('\n', stderr);
  return result;
}

int refuse(const std::string& reason) {
  std::fprintf(stderr, "causal-bench: %s\n", reason.c_str());
  return EXIT_FAILURE;
}

/// Runs one of the benchmarks of the services.
int measure_service(const config& options) {
  if (options.trials < 1 || options.flood < 1 || options.shrink < 1)
    return refuse("--trials, --flood-seconds and --shrink must be at least 1");
  auto runs = static_cast<size_t>(options.runs);
  auto shrink = static_cast<size_t>(options.shrink);
  if (options.elections)
    bench::run_elections({static_cast<size_t>(options.trials),
                          std::chrono::seconds{options.flood}, options.json});
  else if (options.groups)
    bench::run_groups(options, {runs, shrink, options.json});
  else if (options.snapshots)
    bench::run_snapshots(options, {runs, shrink, options.folder, options.json});
  else
    bench::run_termination(options, {runs, shrink, options.json});
  return EXIT_SUCCESS;
}

} // namespace

int main(int argc, char** argv) try {
  if (argc > 1 && argv[1] == bench::member_command)
    return bench::run_election_member({argv + 2, argv + argc});
  config options;
  if (auto problem = options.parse(argc, argv))
    return refuse("bad option: " + to_string(problem));
  for (const std::string printed : {"help", "long-help", "dump-config"})
    if (get_or(options, printed, false))
      return EXIT_SUCCESS;

  if (options.runs == unset)
    options.runs = options.termination ? 7 : 21;
  if (options.runs < 1 || options.messages < 1)
    return refuse("--runs and --messages must be at least 1");
  if (options.elections || options.snapshots || options.termination
      || options.groups)
    return measure_service(options);
  std::vector<bench::result> results;
  std::string known;
  for (const auto& workload : bench::workloads()) {
    known += ' ' + workload.name;
    if (workload.name.find(options.filter) != std::string::npos)
      results.push_back(measure(options, workload));
  }
  if (results.empty())
    return refuse("--filter matches none of:" + known);
  (options.json ? bench::print_json : bench::print_table)(results);
  return EXIT_SUCCESS;
} catch (const std::runtime_error& failure) {
  return refuse(failure.what());
}
