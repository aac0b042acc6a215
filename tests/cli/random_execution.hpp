#pragma once

#include "support.hpp"

#include <optional>

namespace test {

/// A random run, with answers that come from searching its graph and so are
/// independent of vector clocks.
class random_execution {
public:
  struct event {
    size_t actor = 0;
    size_t number = 0;
    uint64_t lamport = 0;
    std::optional<size_t> previous;
    std::vector<size_t> causes;
  };

  /// Only a log can have more than one cause for an event.
  random_execution(uint64_t seed, size_t actors, size_t size,
                   size_t max_causes = 1);

  /// For each event, the fewest messages on a way from it to `x`; none if it is
  /// not `x` or before it.
  std::vector<std::optional<size_t>> distances_to(size_t x) const;

  /// For each actor, its events that are `x` or before it.
  std::vector<size_t> clock_of(size_t x) const;

  /// The messages that were sent before the snapshot and received after it.
  size_t in_flight() const;

  /// What `check --json` must print.
  std::string summary() const;

  std::string name(size_t x) const;

  static std::string actor_name(size_t actor);

  /// One for each node, with the actors' lines mixed at random. The cut of
  /// snapshot 1 has the past of the middle event.
  texts traces(size_t nodes) const;

  /// In GoVector's layout, with the events in a random order.
  texts logs(size_t files) const;

  std::vector<event> events;

private:
  std::string trace_line(size_t x, size_t nodes) const;

  uint64_t seed_;
  size_t actors_;
};

} // namespace test
