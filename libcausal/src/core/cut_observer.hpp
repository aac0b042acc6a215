#pragma once

#include "causal/detail/core/state_list.hpp"
#include "envelope/envelope.hpp"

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
  delivery_info how;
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

  /// These are called under the registry's lock, so they may only store.
  virtual std::shared_ptr<const cut_scope> scope() const = 0;

  virtual void on_passed(caf::actor_id actor) = 0;

  virtual void on_actor(actor_record&& x) = 0;

  virtual void on_state(record_ptr&& x) = 0;

  virtual void on_message(message_record&& x) = 0;

  /// The observer's cut may now open, or has all its states, or is complete.
  virtual void on_progress() = 0;
};

} // namespace causal::detail
