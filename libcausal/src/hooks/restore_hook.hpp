#pragma once

#include "causal/detail/hooks/enrollment.hpp"

#include <caf/resumable.hpp>

#include <optional>
#include <string>
#include <vector>

namespace causal::detail {

class actor_context;

/// An actor's part in a restore. It loads the states that the actor enrolls,
/// and keeps the actor from its mailbox until the restore is over.
class restore_hook {
public:
  /// Ties a new actor to the restore that is under way, if any, however late
  /// the actor gets to enroll.
  void join_open_restore(actor_context& actor) const;

  /// Loads `x` if a restore has a state of that name, and returns whether that
  /// has worked.
  bool claim(actor_context& actor, const enrollment& x);

  /// Tells whether a restore may keep the actor from its messages.
  bool is_held() const noexcept { return is_held_; }

  /// Tells whether the actor is held by a restore that has failed.
  bool is_given_up(const actor_context& actor) const;

  /// Returns what `resume` is to return, unless the actor may go on.
  /// @pre `is_held()`
  std::optional<caf::resumable::resume_result>
  ask_for_admission(actor_context& actor);

  /// Loads `state` again, unless it is null, now that the actors of its handles
  /// exist. Also declares channels to `receivers`. Called on another thread,
  /// and waits for the actor's lock.
  static caf::error settle(actor_context& actor, const std::string& state_name,
                           const saved_state* state,
                           const std::vector<caf::strong_actor_ptr>& receivers);

  /// The current message answers a request from before the restore, whose
  /// continuation is lost. Readies it for the ordinary handlers.
  static void begin_response(actor_context& actor);

  static void end_response(actor_context& actor);

private:
  bool is_held_ = false;
};

} // namespace causal::detail
