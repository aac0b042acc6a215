#pragma once

#include "trace/findings.hpp"

#include "causal/clock/actor_uid.hpp"

#include <map>
#include <unordered_map>

namespace causal::cli::trace {

/// What the lines of some traces say. A line can refer to a later one or to
/// another file, so references are resolved once all are read.
struct trace_draft {
  struct node {
    origin_id origin{};
    place header;
    /// Whether it has its end, and no line was dropped.
    bool is_complete = false;
  };

  struct actor_name {
    std::string text;
    bool is_enrolled = false;
  };

  struct cause {
    event_id effect{};
    actor_uid actor;
    uint64_t number = 0;
  };

  /// The child of a spawn, or the receiver of a send.
  struct addressee {
    event_id event{};
    actor_uid actor;
    /// Then only the serial is known.
    bool is_remote = false;
  };

  struct cut_passage {
    place where;
    actor_uid actor;
    uint64_t inside = 0;
  };

  execution run;
  id_vector<node_id, node> nodes;
  std::unordered_map<origin_id, node_id> node_of;
  id_vector<host_id, actor_uid> actors;
  std::unordered_map<actor_uid, host_id> host_of;
  std::unordered_map<actor_uid, actor_name> names;
  std::vector<cause> causes;
  std::vector<addressee> addressees;
  std::map<std::pair<node_id, epoch>, std::vector<cut_passage>> cuts;
  /// The snapshot of each cut that has one, with its starter.
  std::map<std::pair<node_id, epoch>, std::pair<snapshot_number, origin_id>>
    snapshot_of;
};

/// Merges the traces, and verifies their clocks. Leaves the order to the
/// caller.
execution resolve(trace_draft draft, findings& found);

} // namespace causal::cli::trace
