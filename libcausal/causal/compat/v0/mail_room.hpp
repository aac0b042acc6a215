#pragma once

#include "causal/compat/actor_tap.hpp"

#include <caf/mailbox_element.hpp>

namespace causal::detail {

/// The side of a tap that faces CAF.
///
/// On this line, CAF's own mailbox and message loop stay in place. An envelope
/// rides on a `slip` where this class sees the message all the way into the
/// mailbox, and otherwise in a subclass of `mailbox_element`.
class mail_room : public actor_tap {
public:
  mail_room(const mail_room&) = delete;

  mail_room& operator=(const mail_room&) = delete;

  /// Does the work of `scheduled_actor::enqueue`.
  void enqueue(caf::scheduled_actor& self, caf::mailbox_element_ptr x,
               caf::execution_unit* unit);

  /// Seals `x` for code that may do anything with it. Called on the sender's
  /// thread.
  caf::mailbox_element_ptr admit(caf::mailbox_element_ptr x);

  /// Returns null unless `admit` has given `x` an envelope.
  static envelope* envelope_of(caf::mailbox_element& x) noexcept;

  /// Visits the queued and skipped messages.
  /// @pre The actor is not running on another thread.
  void for_each_message(const mail_visitor& visit);

  /// Does what CAF does with the mailbox of an actor that ends.
  void close_mailbox(const caf::error& reason);

protected:
  explicit mail_room(caf::scheduled_actor& self) noexcept : actor_(&self) {}

  ~mail_room() = default;

  /// Called once the tap is ready to seal messages.
  void open_mailbox() noexcept {}

  /// Discards the envelopes of an actor that never got to close its mailbox.
  void abandon_mailbox();

private:
  /// Visits the queued and skipped messages, except those of streams.
  template <class F>
  void for_each_element(F visit);

  void discard_envelope_of(caf::mailbox_element& x);

  caf::scheduled_actor* actor_;
};

} // namespace causal::detail
