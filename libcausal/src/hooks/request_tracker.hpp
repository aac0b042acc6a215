#pragma once

#include "causal/clock/dense_clock.hpp"
#include "compat/requests.hpp"
#include "core/handler_status.hpp"

#include <caf/actor_clock.hpp>

#include <map>
#include <unordered_set>

namespace causal::detail {

class actor_context;

/// What CAF does not tell about an actor's requests: when its own time out, and
/// which of others' it has promised to answer.
class request_tracker {
public:
  using time_point = caf::actor_clock::time_point;

  /// Makes the actor's tracker on first use.
  static request_tracker& of(actor_context& actor);

  /// `actor` makes a promise for `x`, its current message, if it has one.
  static void note_promise(actor_context& actor, const caf::mailbox_element* x);

  /// The running actor sends `x`, which may keep a promise or pass it on.
  static void note_handover(const caf::mailbox_element& x,
                            const caf::actor_control_block& receiver);

  /// `handler` is when the running handler began.
  void add_timeout(caf::scheduled_actor& self, request_id id, time_point due,
                   wall_time handler);

  std::map<request_id, time_point> timeouts() const;

  const std::unordered_set<request_key>& promises() const noexcept {
    return promises_;
  }

private:
  struct timeout {
    request_id id;
    time_point due;
    wall_time handler;
  };

  static constexpr size_t least_sweep = 64;

  /// Those of answered requests stay until the list has doubled.
  std::vector<timeout> timeouts_;
  size_t next_sweep_ = least_sweep;
  std::unordered_set<request_key> promises_;
};

} // namespace causal::detail
