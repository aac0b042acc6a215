#pragma once

#include "causal/clock/envelope.hpp"
#include "causal/compat/saved_state.hpp"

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

/// One message that crosses a cut.
struct message_record {
  message_record() = default;

  message_record(const envelope& env, actor_uid to, caf::message values,
                 std::string elsewhere = {})
    : sent(env.sent),
      sender_name(env.sender_name),
      receiver(to),
      receiver_node(std::move(elsewhere)),
      content(std::move(values)) {}

  stamp sent;
  std::shared_ptr<const std::string> sender_name;
  actor_uid receiver;
  /// CAF's ID of the receiver's node as text, if that is another node. The
  /// receiver's origin is then unknown.
  std::string receiver_node;
  caf::message content;
  /// Why the content could not be copied, if so.
  std::string failure;
};

/// How a service watches the sends and receives around a cut. All functions
/// are called on the threads of the actors.
class cut_observer {
public:
  virtual ~cut_observer() = default;

  /// These three are called under the roster's lock, so they may only store.
  virtual void on_actor(caf::actor_id passed) = 0;

  virtual void on_state(state_record&& x) = 0;

  virtual void on_message(message_record&& x) = 0;

  /// The observer's cut may now open, or has all its states, or is complete.
  virtual void on_progress() = 0;
};

} // namespace causal::detail
