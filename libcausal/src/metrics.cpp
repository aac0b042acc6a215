#include "causal/metrics.hpp"

#include "core/runtime.hpp"
#include "core/service_descriptor.hpp"

namespace causal {

metrics metrics_of(caf::actor_system& sys) {
  auto home = detail::runtime::of(sys);
  metrics x;
  x.vector_size = home->meters().vector_size.count();
  x.largest_vector = home->meters().largest_vector.count();
  x.stamps_ahead = home->meters().stamps_ahead.count();
  for (const auto* service : detail::all_services())
    service->report(*home, x);
  return x;
}

} // namespace causal
