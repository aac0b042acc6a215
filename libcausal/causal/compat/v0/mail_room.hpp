#pragma once

#include "causal/compat/actor_tap.hpp"

#include <caf/mailbox_element.hpp>

namespace causal::detail {

/// The side of a tap that faces CAF.
///
/// On this line, an envelope rides in a subclass of `mailbox_element`, and
/// CAF's own mailbox and message loop stay in place.
class mail_room : public actor_tap {
public:
  mail_room(const mail_room&) = delete;

  mail_room& operator=(const mail_room&) = delete;

  /// Seals `x`. Called on the sender's thread.
  caf::mailbox_element_ptr admit(caf::mailbox_element_ptr x);

  /// Returns null for an element that was admitted with a blank envelope.
  static envelope* envelope_of(caf::mailbox_element& x) noexcept;

  /// Visits the queued and skipped messages.
  /// @pre The actor is not running on another thread.
  void for_each_message(const mail_visitor& visit);

protected:
  explicit mail_room(caf::scheduled_actor& self) noexcept : actor_(&self) {}

  ~mail_room() = default;

  /// Called once the tap is ready to seal messages.
  void open_mailbox() noexcept {}

  /// Discards the envelopes of an actor that never got to close its mailbox.
  void abandon_mailbox();

private:
  caf::scheduled_actor* actor_;
};

} // namespace causal::detail
