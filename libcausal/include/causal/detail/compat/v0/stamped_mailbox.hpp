#pragma once

#include "causal/detail/compat/actor_tap.hpp"

#include <caf/invoke_message_result.hpp>
#include <caf/mailbox_element.hpp>

namespace causal::detail {

using run_context = caf::execution_unit;

/// The side of a tap that faces CAF.
///
/// On this line, CAF's own mailbox and message loop stay in place. An envelope
/// rides on a `envelope_node` where this class sees the message all the way
/// into the mailbox, and otherwise in a subclass of `mailbox_element`.
class stamped_mailbox : public actor_tap {
public:
  stamped_mailbox(const stamped_mailbox&) = delete;

  stamped_mailbox& operator=(const stamped_mailbox&) = delete;

  /// These call the functions of the mixin's base class.
  using base_resume
    = caf::resumable::resume_result (*)(caf::scheduled_actor&,
                                        caf::execution_unit*, size_t);

  using base_consume = caf::invoke_message_result (*)(caf::scheduled_actor&,
                                                      caf::mailbox_element&);

  caf::scheduled_actor& self() const noexcept { return *actor_; }

  /// Runs the actor, unless `tap`, which is this object, holds it back. Defined
  /// in message_loop.hpp.
  template <class Tap>
  static caf::resumable::resume_result run(Tap& tap, run_context* unit,
                                           size_t budget, base_resume resume);

  /// Offers one message to the actor.
  caf::invoke_message_result consume(caf::mailbox_element& x,
                                     base_consume offer);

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
  explicit stamped_mailbox(caf::scheduled_actor& self) noexcept
    : actor_(&self) {}

  ~stamped_mailbox() = default;

  /// Called once the tap is ready to seal messages.
  void open_mailbox() noexcept {}

  /// Discards the envelopes of an actor that never got to close its mailbox.
  void abandon_mailbox();

  /// This line has no flows, and its streams have queues of their own.
  void withhold_demand() const noexcept {}

  void release_demand() const noexcept {}

  void close_flows() const noexcept {}

private:
  caf::invoke_message_result consume(envelope& env, caf::mailbox_element& x,
                                     base_consume offer);

  /// Visits the queued and skipped messages, except those of streams.
  template <class F>
  void for_each_element(F visit);

  void discard_envelope_of(caf::mailbox_element& x);

  caf::scheduled_actor* actor_;
};

} // namespace causal::detail
