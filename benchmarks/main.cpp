// Reads the options, and runs one of the benchmarks.

#include "election/elections.hpp"
#include "groups.hpp"
#include "messages/messages.hpp"
#include "scaling/scaling.hpp"
#include "snapshots.hpp"
#include "termination.hpp"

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
      .add(memory, "memory", "measure idle actors and churn instead")
      .add(scaling, "scaling", "measure how costs grow with the job instead")
      .add(shrink, "shrink", "divide the sizes of those five, to try them out")
      .add(no_baselines, "no-baselines", "leave out the hand-written clocks")
      .add(actors, "actors", "run the workloads that scale, with this many")
      .add(threads, "threads", "CAF's worker threads (default: CAF's own)")
      .add(trace, "trace", "also run the hybrid clock with a trace")
      .add(folder, "folder", "where files are written (default: here)")
      .add(filter, "filter", "run only workloads with this in their name")
      .add(runs, "runs", "the rounds (default: as the workload needs)")
      .add(messages, "messages",
           "the messages of one run (default: as in Savina)");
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
  int32_t messages = unset;
  int32_t actors = unset;
  int32_t threads = unset;
  bool memory = false;
  bool scaling = false;
  bool no_baselines = false;
  bool elections = false;
  int32_t trials = 50;
  int32_t flood = 60;
};

template <class T>
std::optional<T> if_set(int32_t x) {
  return x != unset ? std::optional{static_cast<T>(x)} : std::nullopt;
}

int refuse(const std::string& reason) {
  std::fprintf(stderr, "causal-bench: %s\n", reason.c_str());
  return EXIT_FAILURE;
}

/// Runs one of the benchmarks of the services.
int measure_service(const config& options) {
  auto runs
    = if_set<size_t>(options.runs).value_or(options.termination ? 7 : 21);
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

  for (auto x : {options.runs, options.messages, options.threads,
                 options.trials, options.flood, options.shrink})
    if (x != unset && x < 1)
      return refuse("--runs, --messages, --threads, --trials, --flood-seconds "
                    "and --shrink must be at least 1");
  if (options.actors != unset && options.actors < 2)
    return refuse("--actors must be at least 2");
  if (options.elections || options.snapshots || options.termination
      || options.groups)
    return measure_service(options);
  bench::setup common{&options, if_set<size_t>(options.threads),
                      options.folder + "/causal-bench-"
                        + std::to_string(getpid()) + ".jsonl"};
  if (options.scaling)
    bench::run_scaling(common, {options.filter,
                                if_set<size_t>(options.runs).value_or(3),
                                static_cast<size_t>(options.shrink),
                                options.folder, options.json});
  else if (options.memory)
    bench::run_memory(common, static_cast<size_t>(options.shrink),
                      options.json);
  else
    bench::run_messages(
      common, {options.filter, if_set<size_t>(options.actors),
               if_set<int64_t>(options.messages), if_set<size_t>(options.runs),
               !options.no_baselines, options.trace, options.json});
  return EXIT_SUCCESS;
} catch (const std::runtime_error& failure) {
  return refuse(failure.what());
}
