#include "compat/exported_metric.hpp"

#include <caf/actor_system.hpp>
#include <caf/telemetry/metric_registry.hpp>

namespace causal::detail {

std::function<void(double)> export_metric(caf::actor_system& sys,
                                          const metric_spec& spec) {
  auto adder = [](auto* metric) {
    return [metric](double amount) { metric->inc(amount); };
  };
  const auto* unit = spec.is_duration ? "seconds" : "1";
  if (spec.kind == metric_kind::gauge)
    return adder(sys.metrics().gauge_singleton<double>("causal", spec.name,
                                                       spec.help, unit));
  return adder(sys.metrics().counter_singleton<double>("causal", spec.name,
                                                       spec.help, unit, true));
}

} // namespace causal::detail
