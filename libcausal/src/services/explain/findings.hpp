#pragma once

#include "causal/clock/actor_uid.hpp"
#include "hooks/actor_sample.hpp"

#include <map>
#include <set>

namespace causal::detail {

/// Which work a survey is about: all, or `only` that of some computations.
struct work_filter {
  bool wants(work_key x) const { return takes_all || only.count(x) != 0; }

  bool takes_all = false;
  std::set<work_key> only;
};

/// What a survey has found on one node.
struct node_findings {
  /// The most entries in all its lists, and in those of its actors.
  static constexpr size_t max_items = size_t{1} << 20U;

  /// The timers of one actor that have the same types and computation.
  struct timer {
    std::string actor;
    std::string types;
    uint64_t count = 0;
    actor_sample::duration time_left{};
    work_key work{};
  };

  /// Work tokens, or a nested computation, that keep `work` open.
  struct external_work {
    work_key work{};
    /// The nested computation, or zero for work tokens.
    work_key nested{};
    uint64_t count = 0;
  };

  std::vector<actor_sample> actors;
  std::vector<timer> timers;
  std::vector<external_work> external;
};

/// What a survey has found on any number of nodes.
struct findings {
  void merge(findings other) {
    nodes.merge(other.nodes);
    missing_nodes.merge(other.missing_nodes);
  }

  std::map<origin_id, node_findings> nodes;
  /// The names of the nodes whose findings are absent or incomplete.
  std::set<std::string> missing_nodes;
};

} // namespace causal::detail
