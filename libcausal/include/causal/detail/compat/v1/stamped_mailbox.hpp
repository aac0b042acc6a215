#pragma once

#include "causal/detail/compat/actor_tap.hpp"

#include <caf/abstract_mailbox.hpp>
#include <caf/scheduled_actor.hpp>

#include <memory>

namespace causal::detail {

using run_context = caf::scheduler;

class flow_tap;
class foreign_queue;

/// The side of a tap that faces CAF.
///
/// On this line, `consume` cannot be overridden. So this class takes the place
/// of the actor's mailbox, gives each message a `envelope_node`, and runs the
/// message loop.
class stamped_mailbox : public actor_tap, private caf::abstract_mailbox {
public:
  caf::scheduled_actor& self() const noexcept { return *actor_; }

  /// Does the work of `scheduled_actor::enqueue`. That one keeps the sender
  /// alive with a count of its own, which costs as much as the actor's lock.
  bool enqueue(caf::scheduled_actor& self, caf::mailbox_element_ptr& x,
               caf::scheduler* sched);

  /// This line needs no `resume` of the mixin's base class.
  using base_resume = std::nullptr_t;

  /// Does the work of `scheduled_actor::resume`. `tap` is this object. Defined
  /// in message_loop.hpp.
  template <class Tap>
  static caf::resumable::resume_result run(Tap& tap, run_context* sched,
                                           size_t budget, base_resume);

  /// Visits the queued and skipped messages.
  /// @pre The actor is not running on another thread.
  void for_each_message(const mail_visitor& visit);

  // -- the actor's `flow_tap`, which says what these are for
  // -------------------

  bool has_flows() const noexcept { return flows() != nullptr; }

  void watch_flow(const caf::disposable& x);

  void note_flow_timer(const caf::action& x);

  /// These two need `has_flows`.
  void sort_out_flow_timers(const caf::mailbox_element* current) const;

  void forget_flow_timers() const;

protected:
  /// These three pass the call on to `flows()`, if there are any.
  void withhold_demand() const;

  void release_demand() const;

  void close_flows() const;

  explicit stamped_mailbox(caf::scheduled_actor& self);

  ~stamped_mailbox() override;

  /// Called once the tap is ready to seal messages.
  void open_mailbox();

  /// Discards the envelopes of an actor that never got to close its mailbox.
  void abandon_mailbox();

private:
  /// Null until the actor has a flow that needs one. For any thread.
  flow_tap* flows() const noexcept { return flows_; }

  flow_tap& own_flows();

  caf::resumable::resume_result handle_messages(size_t budget);

  caf::resumable::resume_result handle_foreign_messages(size_t budget);

  caf::intrusive::inbox_result push_back(caf::mailbox_element_ptr x) final;

  void push_front(caf::mailbox_element_ptr x) final;

  caf::mailbox_element_ptr pop_front() final;

  size_t close(const caf::error& reason) final;

  bool closed() const noexcept final;

  bool blocked() const noexcept final;

  bool try_block() final;

  bool try_unblock() final;

  size_t size() final;

  caf::mailbox_element* peek(caf::message_id id) final;

  /// The actor owns this object.
  void ref_mailbox() noexcept final {}

  void deref_mailbox() noexcept final {}

  /// Calls `f` with the queue that is in use.
  template <class F>
  auto with_queue(F f) const;

  template <class Queue>
  caf::resumable::resume_result handle_messages(Queue& queue, size_t budget);

  template <class Queue>
  void put_back_skipped(Queue& queue);

  void skip(caf::mailbox_element_ptr x) noexcept;

  /// Offers one message to the actor.
  /// It stays in `x` unless the actor skips it.
  caf::scheduled_actor::activation_result offer(caf::mailbox_element_ptr& x);

  caf::scheduled_actor::activation_result
  offer_with_metrics(caf::mailbox_element_ptr& x);

  /// Puts back what the actor has set aside, now that it may want it.
  template <class Queue>
  void unstash(Queue& queue);

  /// Bounces a sealed message that the closed mailbox has not taken.
  void reject(caf::mailbox_element& x);

  caf::scheduled_actor* actor_;
  /// Null unless the actor's mailbox comes from a factory.
  std::unique_ptr<foreign_queue> foreign_;
  /// Owned. Set once, and read on other threads.
  std::atomic<flow_tap*> flows_ = nullptr;

  /// A stack, which this object owns. The latest is on top.
  caf::mailbox_element* skipped_ = nullptr;
};

} // namespace causal::detail
