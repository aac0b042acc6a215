#pragma once

#include "causal/compat/actor_tap.hpp"
#include "causal/compat/v1/foreign_queue.hpp"
#include "causal/compat/v1/native_queue.hpp"

#include <caf/abstract_mailbox.hpp>
#include <caf/scheduled_actor.hpp>

#include <memory>

namespace causal::detail {

/// On this line, `consume` cannot be overridden. So this class takes the place
/// of the actor's mailbox, gives each message a `slip`, and runs the message
/// loop.
class mail_room final : public caf::abstract_mailbox {
public:
  mail_room(caf::scheduled_actor& self, actor_tap& tap);

  ~mail_room() override;

  /// Does the work of `scheduled_actor::resume`.
  caf::resumable::resume_result run(caf::scheduler* sched, size_t budget);

  /// Visits the queued and skipped messages.
  /// @pre The actor is not running on another thread.
  void for_each(const mail_visitor& visit);

  /// Discards the envelopes of an actor that never got to close its mailbox.
  void abandon();

  caf::intrusive::inbox_result push_back(caf::mailbox_element_ptr x) override;

  void push_front(caf::mailbox_element_ptr x) override;

  caf::mailbox_element_ptr pop_front() override;

  size_t close(const caf::error& reason) override;

  bool closed() const noexcept override;

  bool blocked() const noexcept override;

  bool try_block() override;

  bool try_unblock() override;

  size_t size() override;

  caf::mailbox_element* peek(caf::message_id id) override;

  /// The actor owns this object.
  void ref_mailbox() noexcept override {}

  void deref_mailbox() noexcept override {}

private:
  /// Calls `f` with the queue that is in use.
  template <class F>
  auto with_queue(F f) {
    return foreign_ ? f(*foreign_) : f(native_);
  }

  template <class Queue>
  caf::resumable::resume_result run(Queue& queue, size_t budget);

  /// Moves over what arrived while the base class was being constructed.
  void take_over_early_mail();

  /// Offers one message to the actor.
  caf::scheduled_actor::activation_result offer(caf::mailbox_element_ptr x);

  /// Takes the slip off a message that will not be offered.
  void discard(caf::mailbox_element& x);

  caf::scheduled_actor* self_;
  actor_tap* tap_;
  /// CAF's own mailbox, which the actor must get back before its destructor.
  caf::abstract_mailbox* replaced_;
  std::unique_ptr<foreign_queue> foreign_;
  native_queue native_;
  /// The latest comes first.
  caf::intrusive::linked_list<caf::mailbox_element> skipped_;
};

} // namespace causal::detail
