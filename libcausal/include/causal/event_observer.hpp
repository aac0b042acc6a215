#pragma once

#include "causal/clock/stamp.hpp"

#include <caf/actor_addr.hpp>
#include <caf/error.hpp>
#include <caf/fwd.hpp>

#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace causal {

namespace detail {

enum class epoch : uint64_t;

} // namespace detail

/// What an `event_observer` learns of a message.
struct observed_message {
  /// The names of its types, such as `int64_t, int32_t`. It is `(callback)` for
  /// a callback, and `(state)` for the state that a group passes on.
  std::string types;

  /// Its values as text, if any observer `wants_contents`.
  std::optional<std::string> content;

  /// For a send. Null if the message goes to a group, or is news of an exit for
  /// another node.
  caf::actor_addr receiver;

  /// For a send to an ordered group, the group's name.
  std::string group;
};

/// Is told of each event of a system's causal actors, with its stamp `at`.
///
/// Each call comes on the thread of the actor in question, so calls for several
/// actors come at once. The calls for one actor come in the order of its
/// events, and within a system a send is told before its receive.
///
/// An observer holds the actor up, so it must not wait for one. What it sends
/// counts as an input from outside. If it throws, it is told no more, and the
/// standard error says so.
class event_observer {
public:
  virtual ~event_observer() = default;

  /// Whether to fill in `observed_message::content`, which is slow. It is asked
  /// once.
  virtual bool wants_contents() const { return false; }

  /// An actor has spawned the causal actor `child`.
  virtual void on_spawn(const stamp& /*at*/, caf::actor_id /*child*/) {}

  /// An actor's first event. `spawn` is empty unless its parent is causal. It
  /// comes on the spawning thread. If the actor's constructor then throws, no
  /// exit follows.
  virtual void on_start(const stamp& /*at*/, const stamp& /*spawn*/) {}

  /// A delayed message is sent when its timer is set.
  virtual void on_send(const stamp& /*at*/, const observed_message&) {}

  /// `send` is empty for an input from outside the causal actors.
  virtual void on_receive(const stamp& /*at*/, const stamp& /*send*/,
                          const observed_message&) {}

  /// An actor has called `event(label)`.
  virtual void on_local(const stamp& /*at*/, std::string_view /*label*/) {}

  /// An actor has loaded a state that was saved at the event `saved`.
  virtual void on_restore(const stamp& /*at*/, const stamp& /*saved*/) {}

  /// An actor's last event.
  virtual void on_exit(const stamp& /*at*/, const caf::error& /*reason*/) {}

  /// No event, but what to call an actor: its class, once it is constructed,
  /// and the first name that it enrolls.
  virtual void on_name(actor_uid /*actor*/, std::string_view /*name*/,
                       bool /*is_enrolled*/) {}

  /// @private
  virtual void on_cut(detail::epoch /*cut*/, const stamp& /*latest*/) {}
};

/// Has `observer` told of all events in `sys`, which keeps it alive.
///
/// It must come before the system's first causal actor, or it would miss that
/// actor's events. Otherwise, and for a null pointer, the error is
/// `errc::invalid_argument`. A system takes up to 16 observers, and refuses
/// more with `errc::limit_reached`.
[[nodiscard]] caf::error add_observer(caf::actor_system& sys,
                                      std::shared_ptr<event_observer> observer);

} // namespace causal
