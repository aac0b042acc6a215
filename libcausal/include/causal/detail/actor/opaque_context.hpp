#pragma once

#include "causal/clock/stamp.hpp"
#include "causal/detail/base/opaque.hpp"
#include "causal/detail/compat/stamped_mailbox.hpp"

#include <optional>
#include <string_view>

namespace causal::detail {

class activation;
class actor_context;
class enrollment;
class exit_notice_scope;

/// An `actor_context`, as the mixin's templates see it. It keeps the context's
/// definition, and all that this needs, out of the installed headers.
///
/// Each function forwards to the context or to one of its hooks.
class opaque_context {
public:
  /// Holds the actor's lock, and credits sends to the actor.
  class run_scope {
  public:
    explicit run_scope(opaque_context& context);

    ~run_scope();

  private:
    opaque<activation, 6 * sizeof(void*)> scope_;
  };

  /// Credits sends to the exit of `dead`.
  class monitor_scope {
  public:
    monitor_scope(opaque_context& context, caf::strong_actor_ptr dead);

    ~monitor_scope();

  private:
    opaque<exit_notice_scope, 5 * sizeof(void*)> scope_;
  };

  explicit opaque_context(caf::scheduled_actor& self);

  ~opaque_context();

  actor_context& get() noexcept;

  stamped_mailbox& mailbox() noexcept { return context_.as<stamped_mailbox>(); }

  // -- for CAF's callbacks ----------------------------------------------------

  void constructed(bool lazy);

  void launched(bool lazy);

  caf::resumable::resume_result resume(run_context* context, size_t budget,
                                       stamped_mailbox::base_resume base);

  /// Null outside a handler.
  caf::mailbox_element* current_element() noexcept;

  void prepare_exit();

  void exit(const caf::error& reason);

  void leave();

  // -- for the user's code ----------------------------------------------------

  const stamp& latest_stamp();

  std::optional<stamp> message_stamp();

  const stamp& event(std::string_view label);

  /// Returns whether the state has been restored.
  bool enroll(enrollment x);

  void declare_channel(const caf::strong_actor_ptr& to);

  /// The actor makes a promise for `x`, its current message, if it has one.
  void note_promise(const caf::mailbox_element* x);

private:
  opaque<actor_context, 256> context_;
};

} // namespace causal::detail
