#pragma once

#include "causal/ordering/group_view.hpp"
#include "core/actor_context.hpp"
#include "services/ordering/group_parcel.hpp"
#include "services/ordering/seating_plan.hpp"

namespace causal::detail {

class group_room;

/// The actor's side of an `ordered_group`. Unless noted, its functions run in
/// that actor.
class group_member : public std::enable_shared_from_this<group_member> {
public:
  group_member(actor_context& actor, group_options options,
               std::optional<enrollment> state);

  /// These two may be called on any thread.
  const group_options& options() const noexcept { return options_; }

  caf::error explain(const char* what, errc code,
                     const std::string& reason) const;

  void join();

  void leave();

  caf::error send(const std::string* to, caf::message content);

  // -- errands from the room, in order with the messages ----------------------

  void give_state(gift_order order);

  void take_state(const group_parcel& x);

  /// Leaves, and tells the actor why.
  void end(caf::error why);

private:
  bool is_own_code() const noexcept;

  /// Says why the actor cannot join, if so.
  caf::error check() const;

  /// Makes `x` fit for other nodes, which may come before it is delivered.
  caf::error pack(group_parcel& x);

  void part();

  actor_context* actor_;
  /// Keeps the address of `actor_` from being used again.
  caf::actor_addr address_;
  group_options options_;
  std::optional<enrollment> state_;
  /// Null once it has left.
  std::shared_ptr<group_room> room_;
  seat_id seat_{};
  sequence_id line_ = sequence_id::none;
  std::shared_ptr<const byte_buffer> packed_handle_;
  caf::error end_;
};

} // namespace causal::detail
