#pragma once

#include "causal/common/types.hpp"
#include "causal/detail/actor/opaque_context.hpp"
#include "causal/detail/hooks/enrollment.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <type_traits>

namespace causal::detail {

/// The functions that an actor with the mixin has, and a `pointer_view` of it.
/// `Base::causal_tap` is the actor's context, or points to it.
template <class Base>
class causal_members : public Base {
public:
  using Base::Base;

  /// The stamp of this actor's latest event. At the start of a handler, that
  /// is the receive.
  causal::stamp stamp() const { return causal_context().latest_stamp(); }

  /// The stamp of the send of the message that is being handled. An input from
  /// outside the causal actors has none.
  std::optional<causal::stamp> message_stamp() const {
    return causal_context().message_stamp();
  }

  /// Counts a local event, and returns its stamp.
  causal::stamp event(std::string_view label) {
    return causal_context().event(label);
  }

  /// Has snapshots save `state` under `name`, which must be unique among the
  /// living actors. An actor may enroll several states.
  ///
  /// This keeps a reference, so `state` must be a member of the actor or of its
  /// state. It is read between handlers, possibly on another thread. The actor
  /// is held meanwhile, unless `state` is a `cow`.
  ///
  /// During a restore, this sets `state` to what the snapshot has under `name`,
  /// and returns true. Then skip the sends with which the actor first started.
  template <class T>
  bool enroll(std::string name, T& state,
              state_version version = state_version{1}) {
    return enroll_with(std::move(name), state, version, nullptr);
  }

  /// Also restores a state of an earlier version, as what `upgrade` makes of
  /// it: `caf::expected<T> upgrade(const old_state&)`, which may be called
  /// twice. For a `cow<T>`, that also returns a plain `T`.
  template <class T, class F>
  bool enroll(std::string name, T& state, state_version version, F upgrade) {
    return enroll_with(std::move(name), state, version,
                       [&state, upgrade](const old_state& old) {
                         caf::expected<saved_type<T>> result = upgrade(old);
                         if (!result)
                           return describe(result.error());
                         state = std::move(*result);
                         return std::string{};
                       });
  }

  /// Declares that this actor sends to `receiver`, for Chandy–Lamport
  /// snapshots. From then on it must send to no causal actor but itself and
  /// such receivers.
  template <class Handle>
  void declare_channel(const Handle& receiver) {
    causal_context().declare_channel(
      caf::actor_cast<caf::strong_actor_ptr>(receiver));
  }

  /// CAF's own, but an explanation can tell who owes the response.
  template <class... Ts>
  auto make_response_promise() {
    causal_context().note_promise(this->current_mailbox_element());
    return Base::template make_response_promise<Ts...>();
  }

  caf::response_promise make_response_promise() {
    return make_response_promise<caf::response_promise>();
  }

private:
  opaque_context& causal_context() const noexcept {
    if constexpr (std::is_pointer_v<decltype(this->causal_tap)>)
      return *this->causal_tap;
    else
      return this->causal_tap;
  }

  template <class T>
  bool enroll_with(std::string name, T& state, state_version version,
                   enrollment::upgrader upgrade) {
    static_assert(!std::is_const_v<T>, "enroll needs a mutable member");
    return causal_context().enroll(
      {std::move(name), state, version, std::move(upgrade)});
  }
};

} // namespace causal::detail
