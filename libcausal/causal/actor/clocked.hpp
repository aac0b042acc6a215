#pragma once

#include "causal/actor/actor_context.hpp"
#include "causal/common/types.hpp"
#include "causal/compat/hooked.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <type_traits>

namespace caf::io {

class abstract_broker;

} // namespace caf::io

namespace causal {

namespace detail {

template <class T>
inline constexpr bool has_mixin = std::is_base_of_v<tapped<actor_context>, T>;

} // namespace detail

/// Gives an event-based actor causal time.
///
/// Each message between two actors with this mixin carries a hidden stamp.
/// Handlers, message types and handles stay as they are, and so does all that
/// is exchanged with other actors. Like the rest of an actor, these functions
/// are for the actor's own code.
template <class Base>
class clocked : public detail::hooked<Base, detail::actor_context> {
public:
  static_assert(std::is_base_of_v<caf::scheduled_actor, Base>,
                "causal::clocked needs an event-based actor type");
  static_assert(!std::is_base_of_v<caf::io::abstract_broker, Base>,
                "a broker's I/O handlers would run past the mixin");
  static_assert(!detail::has_mixin<Base>, "this type already has the mixin");

  template <class... Ts>
  explicit clocked(caf::actor_config& cfg, Ts&&... xs)
    : detail::hooked<Base, detail::actor_context>(cfg,
                                                  std::forward<Ts>(xs)...) {}

  /// The stamp of this actor's latest event. At the start of a handler, that
  /// is the receive.
  causal::stamp stamp() const { return this->causal_tap.latest_stamp(); }

  /// The stamp of the send of the message that is being handled. An input from
  /// outside the causal actors has none.
  std::optional<causal::stamp> message_stamp() const {
    return this->causal_tap.message_stamp();
  }

  /// Counts a local event, and returns its stamp.
  causal::stamp event(std::string_view label) {
    return this->causal_tap.event(label);
  }

  /// Has snapshots save `state` under `name`, which must be unique among the
  /// living actors. An actor may enroll several states.
  ///
  /// This keeps a reference, so `state` must be a member of the actor or of its
  /// state. It is read between handlers, possibly on another thread.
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
  /// twice.
  template <class T, class F>
  bool enroll(std::string name, T& state, state_version version, F upgrade) {
    return enroll_with(std::move(name), state, version,
                       [&state, upgrade](const old_state& old) {
                         caf::expected<T> result = upgrade(old);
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
    this->causal_tap.declare_channel(
      caf::actor_cast<caf::strong_actor_ptr>(receiver));
  }

  /// CAF's own, but an explanation can tell who owes the response.
  template <class... Ts>
  auto make_response_promise() {
    this->causal_tap.note_promise(this->current_mailbox_element());
    return Base::template make_response_promise<Ts...>();
  }

  caf::response_promise make_response_promise() {
    return make_response_promise<caf::response_promise>();
  }

private:
  template <class T>
  bool enroll_with(std::string name, T& state, state_version version,
                   detail::enrollment::upgrader upgrade) {
    static_assert(!std::is_const_v<T>, "enroll needs a mutable member");
    return this->causal_tap.enroll(
      {std::move(name), state, version, std::move(upgrade)});
  }
};

} // namespace causal
