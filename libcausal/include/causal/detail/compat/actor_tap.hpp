#pragma once

#include <caf/actor_addr.hpp>
#include <caf/actor_clock.hpp>
#include <caf/actor_control_block.hpp>
#include <caf/fwd.hpp>
#include <caf/message.hpp>
#include <caf/resumable.hpp>

#include <functional>
#include <memory>
#include <optional>

namespace causal::detail {

struct envelope;

/// What CAF did with a message that it offered to an actor.
enum class outcome {
  handled,
  /// Held back, to be offered again.
  skipped,
  /// A response that nobody waits for.
  dropped,
};

/// What becomes of a message that has left the mailbox.
enum class verdict {
  offer,
  /// It must wait for an earlier one, as if the actor had skipped it.
  hold,
  /// It was the library's own, and is used up.
  absorbed,
};

/// A message that has left the mailbox, for as long as it is being offered.
struct offered_message {
  offered_message(envelope& sealed, caf::mailbox_element& x) noexcept
    : env(sealed), element(x) {}

  envelope& env;
  caf::mailbox_element& element;

  // The tap fills in the rest.

  /// Only compared. CAF takes the sender off a message that is delegated.
  const caf::actor_control_block* sender = nullptr;
  bool was_counted = false;
  /// A response without a continuation, which passes for an ordinary message.
  bool is_restored_response = false;
};

/// A message on its way into CAF's clock.
struct delayed_message {
  caf::strong_actor_ptr receiver;
  caf::message content;
  /// Whether the wait must not keep the receiver alive.
  bool weak = false;
  caf::actor_clock::time_point due;
  bool is_urgent = false;
  /// Whom the handler will see. None for the actor that makes the call.
  std::optional<caf::actor_addr> sender;
  bool is_request = false;
};

/// The envelope of a callback that waits in CAF's clock.
class callback_ticket {
public:
  virtual ~callback_ticket() = default;

  /// Called in the target actor, just before the callback.
  virtual void redeem() = 0;

  /// Called on any thread.
  virtual void cancel() = 0;
};

/// Settles the sealed messages that outlive their receiver. Thread-safe.
class dead_letter_sink {
public:
  virtual void write_off(envelope& env) = 0;

protected:
  ~dead_letter_sink() = default;
};

using mail_visitor
  = std::function<void(envelope&, const caf::mailbox_element&)>;

/// The points at which the library intercepts an actor's messages, in the same
/// steps on every CAF line. The code for each line finds these points inside
/// CAF, and `actor_context` acts on them.
///
/// To *seal* a message is to give it its envelope. To *offer* it is to let CAF
/// look for a handler, which may yet skip it.
class actor_tap {
public:
  /// A message is about to enter the mailbox. Called on the sender's thread.
  virtual envelope seal(const caf::mailbox_element& x) = 0;

  /// The same for a message that goes straight into the mailbox, and keeps its
  /// sender until it is offered. Attaches its `envelope_node`.
  virtual void seal_in_mailbox(caf::mailbox_element& x) = 0;

  /// A sealed message will never be offered. Called on any thread.
  virtual void discard(envelope& env, const caf::mailbox_element& x) = 0;

  /// Takes the place of `discard` once the actor is gone. It is the same for
  /// all actors of a system.
  virtual std::shared_ptr<dead_letter_sink> dead_letters() const = 0;

  /// A message is about to be offered. `x` stays valid until `end`.
  virtual verdict begin(offered_message& x) = 0;

  virtual void end(outcome result) = 0;

  /// The actor sends a delayed message. May replace receiver and content.
  virtual void divert(delayed_message& x) = 0;

  /// The actor schedules a callback in `target`. May return null.
  virtual std::shared_ptr<callback_ticket>
  issue_ticket(const caf::strong_actor_ptr& target,
               caf::actor_clock::time_point due)
    = 0;

  /// The actor's code has given a request of `requester` a timeout.
  virtual void note_timeout(const caf::abstract_actor& requester,
                            caf::message_id id,
                            caf::actor_clock::time_point due)
    = 0;

protected:
  ~actor_tap() = default;
};

/// Among many actors, the receiver of a message is rarely in the cache. Asking
/// for all of its tap at once spares it one wait after another.
template <class T>
void prefetch_object(const T& x) noexcept {
#pragma GCC unroll 4
  for (size_t at = 0; at < sizeof x; at += 64)
    __builtin_prefetch(reinterpret_cast<const char*>(&x) + at);
}

/// Holds an actor's tap. As a base class, it lets `dynamic_cast` tell whether
/// an actor of unknown type has the mixin.
template <class Tap>
struct tapped {
  explicit tapped(caf::scheduled_actor& self) : causal_tap(self) {}

  mutable Tap causal_tap;
};

} // namespace causal::detail
