#pragma once

#include "trace/execution.hpp"

namespace causal::cli::trace {

/// The causal past of one event, in an execution whose clocks have been
/// verified.
class ancestry {
public:
  ancestry(const execution& run, event_id x);

  /// Holds also for the event itself.
  bool includes(event_id x) const;

  /// Not counting the event itself.
  uint64_t size() const;

  /// The fewest links that lead from `x` to the event, in their order.
  /// @pre `includes(x)`
  std::vector<link_id> chain_from(event_id x) const;

private:
  /// A way from an event, and from all before it on its host, to the goal.
  struct route {
    event_id from{};
    /// The first link, and the index of the route that goes on from there.
    link_id by{};
    size_t rest = 0;
  };

  const execution& run_;
  /// How many of each host's events at hand are included.
  id_vector<host_id, size_t> counts_;
  /// Shortest first, beginning with the goal's own.
  std::vector<route> routes_;
};

/// Follows the latest link into each host back, and returns those in order.
std::vector<link_id> chain_to(const execution& run, event_id x);

/// Finds "host:number", or the last event of "host".
event_id event_named(const execution& run, std::string_view name);

} // namespace causal::cli::trace
