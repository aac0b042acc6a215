#pragma once

#include "variant.hpp"

namespace bench {

struct message_options {
  /// Only workloads with this in their name are run.
  std::string filter;
  std::optional<size_t> actors;
  std::optional<int64_t> messages;
  /// Without it, each workload gets some seconds.
  std::optional<size_t> runs;
  bool with_baselines = true;
  bool with_trace = false;
  bool json = false;
};

/// Measures what the mixin costs: the same handlers in each variant,
/// interleaved, so that a machine's moods hit all alike.
void run_messages(const setup& common, const message_options& options);

/// Measures idle actors, and a server that spawns an actor for each request.
/// `shrink` divides the million of each.
void run_memory(const setup& common, size_t shrink, bool json);

} // namespace bench
