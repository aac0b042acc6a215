#pragma once

// Questions about mailbox elements, and ways to make them.

#include <caf/abstract_actor.hpp>
#include <caf/fwd.hpp>
#include <caf/mailbox_element.hpp>
#include <caf/message.hpp>

#include <string>

namespace causal::detail {

/// Returns the content of `x` if that is exactly one `T`, or else null.
template <class T>
const T* sole_value(const caf::mailbox_element& x) {
  const auto& content = x.content();
  return content.match_elements<T>() ? &content.get_as<T>(0) : nullptr;
}

inline bool has_ended(const caf::abstract_actor& x) noexcept {
  return x.getf(caf::abstract_actor::is_terminated_flag);
}

caf::message copy_content(const caf::mailbox_element& x);

/// Tells whether `x` holds a closure that runs in place of a handler.
bool is_callback(const caf::mailbox_element& x);

/// Tells whether CAF may consume `x` without running any of the user's code,
/// as it does for an outdated idle timeout or a cancelled callback.
bool may_be_void(const caf::mailbox_element& x);

/// Tells whether `x` is the error that CAF sends for a destroyed promise.
bool is_broken_promise(const caf::mailbox_element& x);

/// Tells whether `x`, made while `running` has the thread, comes from another
/// actor's code in the midst of it, such as the constructor of a child.
bool is_from_nested_actor(const caf::mailbox_element& x,
                          const caf::abstract_actor& running);

/// Tells whether `x` passes messages on to other actors on the sender's thread,
/// as a pool does.
bool is_forwarder(const caf::abstract_actor& x) noexcept;

void send_now(const caf::strong_actor_ptr& receiver,
              caf::strong_actor_ptr sender, caf::message_id id,
              caf::message content);

/// Sends `content` with no sender.
inline void post(const caf::strong_actor_ptr& receiver, caf::message content,
                 caf::message_id id = caf::make_message_id()) {
  send_now(receiver, nullptr, id, std::move(content));
}

/// Sends `content` with the sender and ID of `x`, which it takes.
void forward(const caf::strong_actor_ptr& receiver, caf::mailbox_element& x,
             caf::message content);

/// Makes an element with `content`, and the sender and ID of `x`, which then
/// counts as answered. Without an `x`, it is anonymous.
caf::mailbox_element_ptr take_over(caf::scheduled_actor& self,
                                   caf::mailbox_element* x,
                                   caf::message content);

/// Puts `xs` ahead of the messages that `self` has yet to see, in their order.
/// They keep their envelope nodes. Called by the actor itself.
void put_back(caf::scheduled_actor& self,
              std::vector<caf::mailbox_element_ptr> xs);

/// Returns the first type in `x` that cannot be serialized, or an empty string.
std::string unserializable_type(caf::actor_system& sys, const caf::message& x);

/// Lists the types in `x` for people, with commas between them.
std::string types_in(caf::actor_system& sys, const caf::message& x);

std::string types_in(caf::actor_system& sys, const caf::mailbox_element& x);

} // namespace causal::detail
