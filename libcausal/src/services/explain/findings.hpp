#pragma once

#include "causal/clock/actor_uid.hpp"
#include "causal/detail/base/bytes.hpp"
#include "hooks/actor_sample.hpp"

#include <map>
#include <set>

namespace causal::detail {

/// Which work a survey is about.
struct work_filter {
  bool wants(work_key x) const { return takes_all || only.count(x) != 0; }

  void write(byte_buffer& out) const;

  static work_filter read(byte_reader& in);

  bool takes_all = false;
  std::set<work_key> only;
};

/// What a survey has found on one node.
struct node_findings {
  /// The most entries in all its lists, and in those of its actors.
  static constexpr size_t max_items = size_t{1} << 20U;

  struct timer {
    std::string actor;
    std::string types;
    uint64_t count = 0;
    actor_sample::duration time_left{};
    work_key work{};
  };

  /// Weight that is kept outside the actors.
  struct hold {
    work_key work{};
    /// The nested computation that keeps it, or zero for work tokens.
    work_key nested{};
    uint64_t count = 0;
  };

  std::vector<actor_sample> actors;
  std::vector<timer> timers;
  std::vector<hold> holds;
};

/// What a survey has found on any number of nodes.
struct findings {
  void merge(findings other);

  void write(byte_buffer& out) const;

  static findings read(byte_reader& in);

  std::map<origin_id, node_findings> nodes;
  std::set<std::string> missing_nodes;
};

} // namespace causal::detail
