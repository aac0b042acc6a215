#pragma once

#include "causal/actor/clocked.hpp"
#include "causal/ordering/group_view.hpp"

namespace causal {

namespace detail {

class group_member;

} // namespace detail

/// One actor's membership of a group, whose messages all members handle in
/// causal or in total order.
///
/// It is for that actor's own code. The actor stays a member, and alive, until
/// it calls `leave` or quits. Copies stand for the same membership.
class ordered_group {
public:
  /// Makes an object that is in no group.
  ordered_group() = default;

  /// @private
  ordered_group(detail::actor_context& actor, group_options options,
                std::optional<detail::enrollment> state);

  /// Sends `xs` to all members, this one included. After an error, none gets
  /// it.
  template <class... Ts>
  [[nodiscard]] caf::error multicast(Ts&&... xs) const {
    static_assert(sizeof...(Ts) > 0, "multicast needs a message");
    return post(nullptr, caf::make_message(std::forward<Ts>(xs)...));
  }

  /// Sends `xs` to one member, in order with all other messages of the group.
  template <class... Ts>
  [[nodiscard]] caf::error send(const std::string& member, Ts&&... xs) const {
    static_assert(sizeof...(Ts) > 0,
                  "send needs a member's name and a message");
    return post(&member, caf::make_message(std::forward<Ts>(xs)...));
  }

  /// The actor handles no more of the group's messages. What it has sent still
  /// goes out.
  void leave() const;

  /// The name of this member.
  std::string member() const;

private:
  caf::error post(const std::string* to, caf::message content) const;

  std::shared_ptr<detail::group_member> member_;
};

/// Makes `self` a member of a group, within this system or across its peers.
///
/// The group's messages come to the actor's ordinary handlers, which must have
/// one for `group_view`. The first of those says that the actor is in and may
/// send, or why it is refused.
template <class Self>
ordered_group join_group(Self* self, group_options options) {
  static_assert(detail::has_mixin<Self>,
                "join_group needs an actor with the causal mixin");
  return {self->causal_tap.get(), std::move(options), std::nullopt};
}

/// Joins with a state transfer: `state` is set to another member's, and the
/// actor then handles the messages that came after that state. The first member
/// keeps its own.
///
/// This keeps a reference, so `state` must be a member of the actor or of its
/// state. CAF must be able to serialize it.
template <class Self, class T>
ordered_group join_group(Self* self, group_options options, T& state) {
  static_assert(detail::has_mixin<Self>,
                "join_group needs an actor with the causal mixin");
  static_assert(!std::is_const_v<T>, "join_group needs a mutable member");
  detail::enrollment replica{options.group, state, state_version{}, nullptr};
  return {self->causal_tap.get(), std::move(options), std::move(replica)};
}

} // namespace causal
