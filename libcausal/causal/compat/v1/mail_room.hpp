#pragma once

#include "causal/compat/actor_tap.hpp"

#include <caf/abstract_mailbox.hpp>
#include <caf/intrusive/stack.hpp>
#include <caf/mailbox_element.hpp>
#include <caf/scheduled_actor.hpp>

#include <atomic>
#include <memory>

namespace causal::detail {

/// On this line, `mailbox_element` cannot be subclassed and `consume` cannot
/// be overridden. So this class stands in front of the actor's real mailbox
/// and runs the message loop. While an element waits, its `enqueue_time` holds
/// the address of a slip, which has the envelope and the real time.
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

  bool closed() const noexcept override { return closed_.load(); }

  bool blocked() const noexcept override { return inner_->blocked(); }

  bool try_block() override { return inner_->try_block(); }

  bool try_unblock() override { return inner_->try_unblock(); }

  size_t size() override { return inner_->size(); }

  caf::mailbox_element* peek(caf::message_id id) override {
    return inner_->peek(id);
  }

  /// The actor owns this object.
  void ref_mailbox() noexcept override {}

  void deref_mailbox() noexcept override {}

private:
  struct slip;
  struct slip_list;

  void attach(caf::mailbox_element& x, std::unique_ptr<slip> paper);

  std::unique_ptr<slip> detach(caf::mailbox_element& x);

  void admit(caf::mailbox_element& x);

  /// Offers one message to the actor.
  caf::scheduled_actor::activation_result offer(caf::mailbox_element_ptr x);

  /// Discards and bounces all messages, and returns their number.
  size_t drain();

  caf::scheduled_actor* self_;
  actor_tap* tap_;
  caf::abstract_mailbox* inner_;
  caf::intrusive::stack<caf::mailbox_element> skipped_;
  /// Only for a mailbox from a factory. That of CAF's test fixture cannot be
  /// walked without reordering it, and destroys messages unannounced.
  std::unique_ptr<slip_list> slips_;
  std::atomic<bool> closed_ = false;
  std::atomic<bool> draining_ = false;
};

} // namespace causal::detail
