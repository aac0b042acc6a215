// What a cut records of an actor, and a snapshot holds.

#pragma once

#include "causal/clock/stamp.hpp"
#include "causal/detail/compat/saved_state.hpp"

#include <memory>
#include <string>
#include <vector>

namespace causal::detail {

/// One enrolled state, as it was at a cut.
struct state_record {
  std::string name;
  /// The actor's latest event before the cut.
  stamp at;
  saved_state state;
  /// Why the state could not be saved, if so.
  std::string failure;
};

template <class Inspector>
inspect_result<Inspector> inspect(Inspector& f, state_record& x) {
  return inspect_fields(f, x, field{"name", x.name}, field{"at", x.at},
                        field{"state", x.state});
}

/// What else an actor had at a cut. Most have none of it, and no such record.
struct actor_record {
  struct channel {
    actor_location to;
    bool has_ended = false;
    /// Only on the node of the sender.
    caf::actor_addr receiver;
  };

  actor_uid actor;
  std::shared_ptr<const std::string> name;
  uint64_t open_requests = 0;
  uint64_t pending_actions = 0;
  std::vector<channel> channels;
};

/// What it takes to send a message again.
struct delivery_info {
  /// Whom the handler would see as the sender.
  actor_location sender;
  bool is_urgent = false;
  bool is_response = false;
  bool is_request = false;
};

} // namespace causal::detail
