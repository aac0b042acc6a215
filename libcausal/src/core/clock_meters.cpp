#include "core/clock_meters.hpp"

#include "causal/common/log.hpp"

namespace causal::detail {

clock_meters::clock_meters(caf::actor_system& sys)
  : vector_size(sys, {metric_kind::gauge, "vector-size",
                      "Entries of the latest vector that was sampled."}),
    largest_vector(sys, {metric_kind::gauge, "largest-vector",
                         "Entries of the largest vector that was sampled."}),
    stamps_ahead(sys, {metric_kind::counter, "stamps-ahead",
                       "Stamps further ahead than causal.max-offset."}) {}

void clock_meters::sample_vector(const stamp& x, wall_time now) {
  using namespace std::chrono_literals;
  if (!wants_vector(now))
    return;
  next_sample_ = now + 10ms;
  auto size = static_cast<int64_t>(x.vector().entries().size());
  // This keeps the counting to about a thousandth of one core.
  next_sample_ = now + 10ms + size * 10us;
  vector_size.set(size);
  largest_vector.raise_to(size);
  if (size > large_vector && !has_warned_.exchange(true))
    log(log_level::warning, [&] {
      return "the vector of actor " + to_string(x.actor()) + " has "
             + std::to_string(size)
             + " entries, which makes messages slow and large; unless you "
               "compare stamps, set causal.clock=lamport";
    });
}

} // namespace causal::detail
