#pragma once

#include "causal/clock/envelope.hpp"
#include "causal/compat/saved_state.hpp"

#include <optional>
#include <set>
#include <string>
#include <vector>

namespace causal::detail {

/// What a cut is to record, and how.
struct cut_scope {
  bool wants(const std::string& name) const {
    return only.empty() || only.count(name) != 0;
  }

  bool by_markers = false;
  /// Records who is enrolled, and no state or message.
  bool names_only = false;
  /// Empty for all.
  std::set<std::string> only;
  /// With `names_only`, records not even names, but whether any work is left.
  bool seeks_work = false;
  /// The records are for a store, and need descriptions of their types.
  bool is_stored = false;
};

/// One enrolled state, as it was at a cut.
struct state_record {
  std::string name;
  /// The actor's latest event before the cut.
  stamp at;
  saved_state state;
  /// Why the state could not be saved, if so.
  std::string failure;
};

template <class Inspector>
inspect_result<Inspector> inspect(Inspector& f, state_record& x) {
  return inspect_fields(f, x, field{"name", x.name}, field{"at", x.at},
                        field{"state", x.state});
}

/// What else an actor had at a cut. Most have none of it, and no such record.
struct actor_record {
  struct channel {
    actor_place to;
    bool has_ended = false;
    /// Only on the node of the sender.
    caf::actor_addr receiver;
  };

  actor_uid actor;
  std::shared_ptr<const std::string> name;
  uint64_t open_requests = 0;
  uint64_t pending_actions = 0;
  std::vector<channel> channels;
};

/// What it takes to send a message again.
struct postage {
  /// Whom the handler would see as the sender.
  actor_place sender;
  bool is_urgent = false;
  bool is_response = false;
  bool is_request = false;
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
      content(std::move(values)),
      channel(env.channel) {}

  stamp sent;
  std::shared_ptr<const std::string> sender_name;
  actor_uid receiver;
  /// CAF's ID of the receiver's node as text, if that is another node. The
  /// receiver's origin is then unknown.
  std::string receiver_node;
  caf::message content;
  channel_id channel{};
  postage how;
  /// What was left of its timer.
  caf::timespan delay{};
  /// Why the content could not be copied, if so.
  std::string failure;
  /// The encoded `type_description`, if another node has made one.
  std::string description;
};

/// How a service watches the sends and receives around a cut. All functions
/// are called on the threads of the actors.
class cut_observer {
public:
  virtual ~cut_observer() = default;

  /// These are called under the roster's lock, so they may only store.
  virtual std::shared_ptr<const cut_scope> scope() const = 0;

  virtual void on_passed(caf::actor_id actor) = 0;

  virtual void on_actor(actor_record&& x) = 0;

  virtual void on_state(state_record&& x) = 0;

  virtual void on_message(message_record&& x) = 0;

  /// The observer's cut may now open, or has all its states, or is complete.
  virtual void on_progress() = 0;
};

} // namespace causal::detail
