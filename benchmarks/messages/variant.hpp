#pragma once

#include "workload.hpp"

#include <optional>

namespace bench {

enum class variant { plain, lamport, hybrid, traced, map, flat };

const char* name_of(variant x) noexcept;

/// What all runs have in common.
struct setup {
  /// Has CAF's options from the command line.
  const caf::actor_system_config* options = nullptr;
  std::optional<size_t> threads;
  std::string trace_file;

  /// Plain CAF and the baselines get no trace of the plugin.
  void configure(caf::actor_system_config& cfg, variant x,
                 bool has_network = false) const;

  /// Makes one run in a process of its own.
  sample run(const workload& work, variant x, const trial& plan) const;
};

} // namespace bench
