#pragma once

#include "trace/clock_pool.hpp"
#include "trace/progress.hpp"

namespace causal::cli::trace {

/// Goes through a verified execution in its causal order, and works out each
/// event's vector clock. Only the clocks that a later event needs are kept.
class clock_walk {
public:
  explicit clock_walk(const execution& run);

  /// @pre `x` is the next in the execution's order.
  void step_to(event_id x);

  /// How many events happened before the present one.
  uint64_t past_size() const noexcept;

  /// Visits the present event's entries above zero, its own first.
  void for_each_entry(const clock_pool::visitor& visit) const;

private:
  struct knowledge {
    /// The host's own entry may lag, so only a receive makes a new clock.
    clock_pool::clock others;
    /// The latest event that has changed `others`.
    event_count learned_at = 0;
  };

  struct outgoing {
    clock_pool::clock others;
    uint32_t effects_left = 0;
  };

  void learn(event_id cause);

  const execution& run_;
  clock_pool pool_;
  id_vector<host_id, knowledge> hosts_;
  id_vector<event_id, outgoing> events_;
  const event* present_ = nullptr;
};

/// The pairs of events of which neither happened before the other.
uint64_t count_concurrent_pairs(const execution& run, progress& meter);

} // namespace causal::cli::trace
