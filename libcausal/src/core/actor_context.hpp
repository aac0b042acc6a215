#pragma once

#include "causal/detail/compat/stamped_mailbox.hpp"
#include "clock/event_clock.hpp"
#include "core/actor_lock.hpp"
#include "core/handler_status.hpp"
#include "core/runtime.hpp"
#include "core/send_scope.hpp"
#include "hooks/channel_hook.hpp"
#include "hooks/cold_state.hpp"
#include "hooks/cut_hook.hpp"
#include "hooks/observer_hook.hpp"
#include "hooks/restore_hook.hpp"
#include "hooks/survey_hook.hpp"
#include "hooks/work_tracker.hpp"

#include <optional>
#include <string_view>

namespace causal::detail {

/// All that the mixin adds to one actor.
///
/// The context itself follows the actor's life cycle, keeps its clocks, and
/// decides whose send a message is. For each other concern it calls a hook,
/// which is one of its members or lies in its `cold_state`.
///
/// Unless noted, a function may only be called by the holder of the actor's
/// lock. The context takes at most 256 bytes.
class actor_context final : public stamped_mailbox {
public:
  explicit actor_context(caf::scheduled_actor& actor);

  ~actor_context(); // NOLINT(modernize-use-override): not virtual on 0.17

  // -- on any thread ----------------------------------------------------------

  /// Returns null unless `x` is a local actor with the mixin.
  static actor_context* of(const caf::strong_actor_ptr& x) noexcept;

  /// Tells whether `x` has the mixin, or stands for actors that may have it, as
  /// a pool or a proxy does.
  static bool may_stamp(const caf::strong_actor_ptr& x) noexcept;

  runtime& home() const noexcept { return *home_; }

  /// The first enrolled name, or null. Other threads ask the registry.
  const std::shared_ptr<const std::string>& name() const noexcept {
    return cold().enrollments.name();
  }

  epoch colour() const noexcept { return cuts_.colour(); }

  /// Until then, a throwing constructor may free the actor whoever holds it.
  bool was_launched() const noexcept { return was_launched_; }

  bool is_initialized() const noexcept { return is_initialized_; }

  /// Tells whether `leave` has been called.
  bool has_left() const noexcept { return has_left_; }

  bool is_locked() const noexcept { return lock_.is_held(); }

  const handler_status& status() const noexcept { return status_; }

  /// A timer has been set for this actor.
  void note_timer() noexcept { has_timers_ = true; }

  /// The callbacks that wait for this actor, in the clock or in its mailbox.
  size_t pending_callbacks() const;

  // -- for visitors from other threads ----------------------------------------

  /// Takes the lock if the actor is idle. Otherwise returns false, and has the
  /// actor `attend` before its next message.
  bool try_lock_or_interrupt();

  /// Waits until the actor is idle. The caller may then change its states.
  void lock() noexcept {
    lock_.acquire();
    note_run();
  }

  /// These two are for the thread that is to run the actor.
  bool lock_if_idle() noexcept { return lock_.try_acquire(); }

  /// Returns false if another thread holds the lock, whose `unlock` will then
  /// schedule the actor again.
  bool lock_or_park() noexcept;

  /// First attends to the visitors that have come meanwhile.
  void unlock() {
    if (is_behind_cut() || !lock_.try_release())
      unlock_slowly();
  }

  /// Tells whether the actor's states may have changed since the last call.
  bool take_has_run() noexcept {
    if (phase_ != phase::has_run)
      return phase_ != phase::unchanged;
    phase_ = phase::unchanged;
    return true;
  }

  /// Tells whether `x` is known to lie within the actor's own object.
  bool has_member_at(const void* x) const noexcept;

  /// Does what visitors want of the actor. `next` is the message that it has
  /// taken from its mailbox and not yet handled, if any.
  void attend(const offered_message* next);

  // -- the life cycle, in order -----------------------------------------------

  void constructed(bool lazy);

  /// Called after CAF's launch, so the actor may be running elsewhere.
  void launched(bool lazy);

  /// Tells whether the actor waits for its first message to initialize.
  bool is_dormant() const noexcept { return phase_ == phase::dormant; }

  /// Tells whether `hold_back` may have an answer.
  bool is_held() const noexcept { return restore_.is_held(); }

  /// The initialized actor is about to take messages. Returns what `resume` is
  /// to return at once, if anything.
  std::optional<caf::resumable::resume_result> hold_back() {
    if (!is_held())
      return std::nullopt;
    return restore_.ask_for_admission(*this);
  }

  verdict begin(offered_message& x) override;

  void end(outcome result) override;

  /// Works out the stamp of the exit ahead of time, for whoever learns of the
  /// exit from CAF before `exit` is called. The actor may yet live on.
  void prepare_exit();

  /// Counts the last event. All later messages carry its stamp.
  void exit(const caf::error& reason);

  bool has_exited() const noexcept { return stage_ == life::exited; }

  /// Leaves the registry, and all cuts, computations and groups.
  void leave();

  // -- messages ---------------------------------------------------------------

  /// Null outside a handler.
  offered_message* current() const noexcept { return current_; }

  /// Visits the queued, skipped and cached messages.
  void for_each_message(const mail_visitor& visit);

  /// For any thread.
  void discard(envelope& env, const caf::mailbox_element& x) override {
    cuts_.discard(*this, env, x);
  }

  std::shared_ptr<dead_letter_sink> dead_letters() const override {
    return {home_, &home_->cuts()};
  }

  /// Gives the running callback the envelope from when it was scheduled.
  void adopt(envelope env);

  // -- clocks -----------------------------------------------------------------

  /// May lack the receive of the current message. See `settle_receive`.
  event_clock& clock() noexcept { return clock_; }

  wall_time wall_now() const noexcept {
    return home_->wall_clock().coarse_now();
  }

  /// Counts the receive of the current message, unless that has been done.
  ///
  /// CAF only tells afterwards that it has skipped a message. So the receive is
  /// put off until the handler first uses the clock, or returns.
  void settle_receive() {
    if (receive_ != receive::done)
      count_receive(
        home_->wall_clock().at(status_.since.load(std::memory_order_relaxed)));
  }

  /// The current message is to count as no event.
  void cancel_receive() noexcept { receive_ = receive::done; }

  const stamp& latest_stamp();

  std::optional<stamp> message_stamp() const;

  const stamp& event(std::string_view label);

  /// Counts a send or a spawn, and returns its envelope, which no cut counts
  /// yet. The caller tells `observers()` what the event was.
  envelope emit();

  // -- attribution, in actor_context_attribution.cpp --------------------------

  /// Makes the envelope of `x`, whoever sends it, for a receiver in `to`.
  /// `receiver` is for observers, and may be null. For any thread.
  static envelope seal_for(runtime& to, const caf::mailbox_element& x,
                           const caf::actor_control_block* receiver);

  /// Makes the envelope of a message to this actor, on the sender's thread.
  envelope seal(const caf::mailbox_element& x) override;

  void seal_in_mailbox(caf::mailbox_element& x) override;

  void divert(delayed_message& x) override;

  std::shared_ptr<callback_ticket>
  issue_ticket(const caf::strong_actor_ptr& target,
               caf::actor_clock::time_point due) override;

  void note_timeout(const caf::abstract_actor& requester, caf::message_id id,
                    caf::actor_clock::time_point due) override;

  // -- the hooks --------------------------------------------------------------

  cut_hook& cuts() noexcept { return cuts_; }

  channel_hook& channels() noexcept { return channels_; }

  const channel_hook& channels() const noexcept { return channels_; }

  restore_hook& restore() noexcept { return restore_; }

  survey_hook& surveys() noexcept { return surveys_; }

  observer_hook& observers() noexcept { return observers_; }

  work_tracker& work() noexcept { return work_; }

  /// Blank until the actor has made its own. For any thread.
  const cold_state& cold() const noexcept { return cold_.get(); }

  cold_state& own_cold() { return cold_.own(); }

private:
  friend class activation;
  friend class actor_registry;
  friend class actor_scope;
  friend class exit_notice_scope;

  /// Whether the current message has yet to be counted as an event.
  enum class receive : uint8_t { done, due, due_if_used };

  enum class life : uint8_t { running, has_prepared_exit, exited };

  /// The last two alternate: `take_has_run` ends the one, and a run the other.
  enum class phase : uint8_t { constructing, dormant, has_run, unchanged };

  void note_run() noexcept {
    if (phase_ == phase::unchanged)
      phase_ = phase::has_run;
  }

  void unlock_slowly();

  /// Begins a run that is the first, or the first since a cut.
  void prepare_run();

  bool is_behind_cut() const noexcept {
    return colour() != home_->cuts().current();
  }

  // Most messages use no service. They take a short way through `begin`, `end`
  // and `seal_in_mailbox`, and the others take the functions below.

  bool receives_plainly(const offered_message& x) const noexcept;

  /// Tells whether `x` is this actor's own send to an actor in `to`, and needs
  /// only a stamp and a colour.
  bool sends_plainly(const caf::mailbox_element& x,
                     const runtime& to) const noexcept;

  verdict begin_in_general(offered_message& next);

  void end_in_general(outcome result);

  void seal_in_general(caf::mailbox_element& x);

  /// Ends the scope in which the actor's constructor runs, if that is open.
  void end_construction() noexcept;

  void check_for_visitors(const offered_message* next = nullptr) {
    if (lock_.take_interrupt() || is_behind_cut())
      attend(next);
  }

  void count_receive(wall_time wall) {
    receive_ = receive::done;
    clock_.receive(current_->env.sent, wall, current_->env.ahead);
    work_.current().count_message();
    prune_vector();
    if (observers_.is_active() || home_->meters().wants_vector(wall))
      report_receive(wall);
  }

  void report_receive(wall_time wall);

  /// Counts a send or a local event, which may yet come after `prepare_exit`.
  void tick(wall_time wall) {
    clock_.tick(wall);
    if (stage_ != life::running)
      prepare_exit();
  }

  void prune_vector() {
    if (pruned_at_ != home_->actors().retired().latest())
      forget_retired_actors();
  }

  void forget_retired_actors();

  envelope send_to(const runtime& to);

  /// Makes the envelope of a message that does not name this actor as its
  /// sender, but appears while this actor's code is running.
  envelope attribute(const caf::mailbox_element& x, runtime& to);

  static envelope seal_outside_input(runtime& to,
                                     const caf::mailbox_element& x);

  /// Makes the envelope for news of the exit of `dead`, which CAF sends on the
  /// thread of whoever links to or monitors it too late. That is `asker`, if it
  /// has the mixin.
  static envelope exit_envelope(const caf::strong_actor_ptr& dead, runtime& to,
                                actor_context* asker);

  // Senders read this and the mailbox's members, so they fill a cache line that
  // the actor rarely writes to.
  std::shared_ptr<runtime> home_;

  cut_hook cuts_;
  registry_links links_;
  handler_status status_;
  cold_state_ptr cold_;

  actor_lock lock_;
  std::atomic<bool> was_launched_ = false;
  std::atomic<bool> is_initialized_ = false;
  std::atomic<bool> has_left_ = false;
  std::atomic<bool> has_timers_ = false;
  phase phase_ = phase::has_run;
  life stage_ = life::running;
  receive receive_ = receive::done;
  channel_hook channels_;
  restore_hook restore_;
  survey_hook surveys_;
  observer_hook observers_;
  retired_set::edition pruned_at_{};
  /// The size of the actor's object in words, or less.
  uint16_t object_words_;

  offered_message* current_ = nullptr;
  event_clock clock_;
  work_tracker work_;
};

} // namespace causal::detail
