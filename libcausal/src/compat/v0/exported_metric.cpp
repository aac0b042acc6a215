#include "compat/exported_metric.hpp"

namespace causal::detail {

std::function<void(double)> export_metric(caf::actor_system&,
                                          const metric_spec&) {
  return nullptr;
}

} // namespace causal::detail
