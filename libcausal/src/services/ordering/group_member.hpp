#pragma once

#include "causal/ordering/group_view.hpp"
#include "core/actor_context.hpp"
#include "services/ordering/caf_payload.hpp"
#include "services/ordering/protocol/local_members.hpp"

namespace causal::detail {

class group_driver;

/// The actor's side of an `ordered_group`. Unless noted, its functions run in
/// that actor.
class group_member : public std::enable_shared_from_this<group_member> {
public:
  group_member(actor_context& actor, group_options options,
               std::optional<enrollment> state);

  /// This and `explain` may be called on any thread.
  const group_options& options() const noexcept { return options_; }

  /// Makes an error that names the member and its group.
  caf::error explain(const char* what, errc code,
                     const std::string& reason) const;

  void join();

  void leave();

  /// Multicasts if `to` is null.
  caf::error send(const std::string* to, caf::message content);

  // -- tasks from the driver, run in order with the messages ------------------

  void provide_state(state_request request);

  void take_state(const caf_payload& x);

  /// Leaves, and tells the actor why.
  void end(caf::error why);

private:
  bool is_own_code() const noexcept;

  /// Says why the actor cannot join, if so.
  caf::error check() const;

  /// Serializes `x` if the system has a network. It does so even while all
  /// members are local, since a node may join before `x` is delivered.
  caf::error pack(caf_payload& x);

  void leave_driver();

  actor_context* actor_;
  /// Keeps the address of `actor_` from being used again.
  caf::actor_addr address_;
  group_options options_;
  std::optional<enrollment> state_;
  /// Null once it has left.
  std::shared_ptr<group_driver> driver_;
  local_member_id local_id_{};
  sequence_id sequence_ = sequence_id::none;
  std::shared_ptr<const byte_buffer> packed_handle_;
  caf::error end_;
};

} // namespace causal::detail
