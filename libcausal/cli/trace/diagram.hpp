#pragma once

#include "trace/excerpt.hpp"

namespace causal::cli::trace {

/// A place on the axis of time, which keeps the order of events and not their
/// distance. What is before the excerpt is at -1, and what is after at `width`.
using column = int32_t;

/// A space-time diagram, in no particular medium.
struct diagram {
  struct cut {
    struct stop {
      host_id host{};
      /// The cut passes between this column and the next.
      column after = 0;
    };

    std::string caption;
    /// In the order of the lanes.
    std::vector<stop> stops;
    /// Those of the diagram's arrows that were in flight.
    std::vector<link_id> crossing;
  };

  struct flag {
    node_id node{};
    /// It stands between this column and the next.
    column after = 0;
    std::string text;
  };

  bool shows(event_id x) const { return columns[x] >= 0 && columns[x] < width; }

  const execution& run;
  /// From the top, node by node.
  std::vector<host_id> lanes;
  /// Each has a greater column than its causes, and none a lesser than the one
  /// before it.
  std::vector<event_id> events;
  id_vector<event_id, column> columns;
  column width = 0;
  /// The links between lanes with at least one end in the excerpt.
  std::vector<link_id> arrows;
  /// The other links up to the excerpt's end, on which its clocks depend.
  std::vector<link_id> hidden_links;
  std::vector<cut> cuts;
  /// Changes of leader, from left to right.
  std::vector<flag> flags;
};

diagram lay_out(const execution& run, const excerpt& part);

} // namespace causal::cli::trace
