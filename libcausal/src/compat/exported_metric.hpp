#pragma once

#include <caf/fwd.hpp>

#include <functional>

namespace causal::detail {

enum class metric_kind { counter, gauge };

struct metric_spec {
  metric_kind kind;
  const char* name;
  const char* help;
  bool is_duration = false;
};

/// Puts a metric into CAF's registry, and returns what adds to it. Returns null
/// on a line that has no registry.
std::function<void(double)> export_metric(caf::actor_system& sys,
                                          const metric_spec& spec);

} // namespace causal::detail
