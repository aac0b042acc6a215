#pragma once

#include "causal/actor/roster.hpp"
#include "causal/actor/runtime.hpp"
#include "causal/actor/send_scope.hpp"
#include "causal/actor/work_tracker.hpp"
#include "causal/clock/event_clock.hpp"
#include "causal/compat/actor_tap.hpp"
#include "causal/compat/mail_room.hpp"

#include <memory>
#include <optional>
#include <string_view>
#include <vector>

namespace causal::detail {

/// All that the mixin adds to one actor: its clocks, its place in snapshots,
/// and the computation it works for.
///
/// Unless noted, a function may only be called during the actor's turn. It
/// takes at most 256 bytes, and leaves what few actors need to the annex.
class actor_context final : public mail_room, private roster_entry {
public:
  /// Credits to the actor what its own code sends.
  class actor_scope : public send_scope {
  public:
    explicit actor_scope(actor_context& context) noexcept
      : send_scope(&context) {}

    virtual ~actor_scope() = default;

    envelope seal(runtime& to, const caf::mailbox_element& x) override;
  };

  /// Spans each run of the actor on a thread, and holds its turn.
  class activation final : public actor_scope {
  public:
    explicit activation(actor_context& context) : actor_scope(context) {
      if (!is_reentrant())
        context.access.acquire();
      if (context.dormant_)
        context.wake();
      if (!context.initialized.load(std::memory_order_relaxed))
        context.sign.hang(context.work_.current().key(), {});
    }

    ~activation() override {
      actor().work_.finish();
      actor().initialized.store(true, std::memory_order_release);
      if (is_reentrant())
        return;
      actor().sign.take_down();
      actor().release_turn();
    }
  };

  /// Credits what is sent meanwhile to the exit of another actor.
  class obituary_scope final : public send_scope {
  public:
    obituary_scope(actor_context& context, caf::strong_actor_ptr dead) noexcept
      : send_scope(&context), dead_(std::move(dead)) {}

    envelope seal(runtime& to, const caf::mailbox_element&) override;

  private:
    caf::strong_actor_ptr dead_;
  };

  explicit actor_context(caf::scheduled_actor& actor);

  actor_context(const actor_context&) = delete;

  actor_context& operator=(const actor_context&) = delete;

  ~actor_context();

  // -- on any thread ----------------------------------------------------------

  /// Returns null unless `x` is a local actor with the mixin.
  static actor_context* of(const caf::strong_actor_ptr& x) noexcept;

  /// Tells whether `x` has the mixin, or stands for actors that may have it, as
  /// a pool or a proxy does.
  static bool may_stamp(const caf::strong_actor_ptr& x) noexcept;

  /// Makes the envelope of `x`, whoever sends it, for a receiver in `to`.
  /// The `receiver` is for the trace, and may be null.
  static envelope seal_for(runtime& to, const caf::mailbox_element& x,
                           const caf::actor_control_block* receiver);

  /// Makes an actor pass the open cut and report the white messages that wait
  /// for it: now if it is idle, or else before its next message.
  static void visit(roster_entry& entry);

  /// Has an actor put a sample on the trays of the `sample_board`: now if it is
  /// idle, or else before its next message.
  static void ask_for_sample(roster_entry& entry);

  /// The running actor sends `x`, which may keep a promise or pass it on.
  static void note_handover(const caf::mailbox_element& x,
                            const caf::actor_control_block& receiver);

  /// Puts a message that the running actor sends on its channel to `receiver`.
  static void choose_channel(envelope& env,
                             const caf::actor_control_block* receiver);

  /// Loads `state` again, unless it is null, and declares channels to
  /// `receivers`. Waits for the actor's turn.
  caf::error settle(const std::string& state_name, const saved_state* state,
                    const std::vector<caf::strong_actor_ptr>& receivers);

  runtime& home() const noexcept { return *home_; }

  envelope seal(const caf::mailbox_element& x) override;

  void discard(envelope& env, const caf::mailbox_element& x) override;

  std::shared_ptr<dead_letter_office> dead_letters() const override {
    return {home_, &home_->actors()};
  }

  // -- the actor's life, in order ---------------------------------------------

  void constructed(bool lazy);

  /// Called after CAF's launch, so the actor may be running elsewhere.
  void launched(bool lazy);

  /// Tells whether a restore may keep the actor from its messages.
  bool is_held() const noexcept { return held_; }

  std::optional<caf::resumable::resume_result> hold_back() override {
    if (!held_)
      return std::nullopt;
    return ask_for_admission();
  }

  verdict begin(handling& x) override;

  void end(outcome result) override;

  /// Works out the stamp of the exit ahead of time, for whoever learns of the
  /// exit from CAF before `exit` is called. The actor may yet live on.
  void prepare_exit();

  /// Tells the current computation if `reason` is a failure.
  void note_exit(const caf::error& reason);

  /// Counts the last event. All later messages carry its stamp.
  void exit(const caf::error& reason);

  /// Leaves all snapshots, computations and groups.
  void retire();

  // -- timers -----------------------------------------------------------------

  void divert(delayed_message& x) override;

  std::shared_ptr<callback_ticket>
  issue_ticket(const caf::strong_actor_ptr& target,
               caf::actor_clock::time_point due) override;

  void note_timeout(const caf::abstract_actor& requester, caf::message_id id,
                    caf::actor_clock::time_point due) override;

  /// Gives the running callback the envelope from when it was scheduled.
  void adopt(envelope env);

  epoch colour() const noexcept { return position.colour; }

  roster_entry& entry() noexcept { return *this; }

  // -- for flows --------------------------------------------------------------

  /// Null until the actor has a flow that needs one. For any thread.
  flow_tap* flows() const noexcept { return annex().flows; }

  flow_tap& own_flows();

  // -- for mail caches --------------------------------------------------------

  /// Null outside a handler.
  caf::mailbox_element* current_element() const noexcept {
    return current_ != nullptr ? &current_->element : nullptr;
  }

  /// Seals `x`, which `cache` keeps in place of the current message.
  void keep_in_flight(mail_cache& cache, caf::mailbox_element& x);

  /// `cache` gives up all its messages.
  void forget(mail_cache& cache);

  // -- for ordered groups -----------------------------------------------------

  mail_lines& lines();

  group_past& group_past_of_next_event() {
    settle_receive();
    return clock_.groups();
  }

  /// Counts a send that is in no snapshot. `trace_multicast` must follow.
  envelope send_to_group() { return emit(); }

  /// Without content, the actor has sent its state.
  void trace_multicast(const std::string& group, const caf::message* content);

  // -- for the mixin ----------------------------------------------------------

  const stamp& latest_stamp();

  std::optional<stamp> message_stamp() const;

  const stamp& event(std::string_view label);

  /// Returns whether the state has been restored.
  bool enroll(enrollment x);

  void declare_channel(const caf::strong_actor_ptr& to);

  /// The actor makes a promise for its current message, if any.
  void note_promise(const caf::mailbox_element* x);

  work_tracker& work() {
    settle_receive();
    return work_;
  }

private:
  /// Whether the current message has yet to be counted as an event. That is
  /// put off until the clock is used, since the message may still be skipped.
  enum class receive : uint8_t { done, due, due_if_used };

  enum class life : uint8_t { running, has_prepared_exit, exited };

  bool has_exited() const noexcept { return stage_ == life::exited; }

  wall_time wall_now() const noexcept {
    return home_->wall_clock().coarse_now();
  }

  void settle_receive() {
    if (receive_ != receive::done)
      count_receive(
        home_->wall_clock().at(sign.since.load(std::memory_order_relaxed)));
  }

  void count_receive(wall_time wall) {
    receive_ = receive::done;
    clock_.receive(current_->env.sent, wall, current_->env.ahead);
    work_.current().count_message();
    tend_vector();
    if (is_traced_ || home_->meters().wants_vector(wall))
      observe_receive(wall);
  }

  void tend_vector() {
    if (buried_ != home_->long_gone().latest())
      forget_the_long_gone();
  }

  void forget_the_long_gone();

  /// Visits the queued, skipped and cached messages.
  void for_each_message(const mail_visitor& visit);

  void close_caches();

  /// Takes the actor's turn, or else has it `attend` soon. For any thread.
  bool acquire_or_call_for_attention();

  /// Readies the response to a restored request for the ordinary handlers.
  void take_in_orphan();

  std::optional<caf::resumable::resume_result> ask_for_admission();

  /// Ends the scope in which the actor's constructor runs, if that is open.
  void end_construction() noexcept;

  /// Counts a send or a local event, which may yet come after `prepare_exit`.
  void tick(wall_time wall) {
    clock_.tick(wall);
    if (stage_ != life::running)
      prepare_exit();
  }

  /// Tells, once, that `emit` has counted an event which is not yet traced.
  bool owes_trace() noexcept {
    return is_traced_ && std::exchange(has_emitted_, false);
  }

  void trace_send(const envelope& env, const caf::mailbox_element& x,
                  const caf::actor_control_block* receiver);

  void trace_arrival(const caf::mailbox_element& x);

  void observe_receive(wall_time wall);

  /// Decides about the current message, which has a place in a line.
  verdict check_line(const caf::mailbox_element& x);

  /// Has a lazy actor initialize on behalf of the message that wakes it.
  void wake();

  /// Counts a send or a spawn.
  envelope emit();

  envelope send_to(const runtime& to);

  /// Makes the envelope of a message that does not name this actor as its
  /// sender, but appears while this actor's code is running.
  envelope attribute(const caf::mailbox_element& x, runtime& to);

  static envelope seal_outside_input(runtime& to,
                                     const caf::mailbox_element& x);

  /// Makes the envelope for news of the exit of `dead`, which CAF sends on the
  /// thread of whoever links to or monitors it too late.
  static envelope last_words(const caf::strong_actor_ptr& dead, runtime& to,
                             actor_context* asker);

  /// Passes a new cut, or answers a visitor's note.
  void check_cut(const handling* next = nullptr) {
    if (access.take_note() || colour() != home_->actors().current())
      attend(next);
  }

  void attend(const handling* next);

  actor_sample sample(const handling* next);

  void list_waits(actor_sample& sample, const std::vector<request_id>& awaited,
                  bool is_blocked);

  /// Looks for the work that a cut does not count as messages.
  bool has_work_beside_cut();

  request_book& requests();

  void report_to_cut(bool has_message = false);

  void save(std::vector<state_record>& states, actor_record& rest);

  bool claim_state(const enrollment& x);

  /// Adds `messages` to what the actor has received of the kind of `env`.
  void count_received(const envelope& env, int64_t messages) {
    position.balance -= messages;
    if (env.channel != channel_id::none)
      book().tally.received[env.channel] += messages;
  }

  /// Counts the send of a message that stays in this system or leaves through
  /// it.
  void count_sent(envelope& env) noexcept {
    env.counted = true;
    ++position.balance;
    if (has_declared.load(std::memory_order_relaxed))
      env.channel = channel_id::unresolved;
  }

  channel_book& book();

  void pick_channel(envelope& env, const caf::actor_control_block* receiver);

  /// Called on the sender's thread.
  void admit_on_channel(envelope& env);

  void list_channels(actor_record& x);

  void release_turn() {
    do {
      check_cut();
    } while (!access.try_release());
  }

  /// Reports the message if it crosses the cut that the actor has passed.
  void catch_message(envelope& env, const caf::mailbox_element& x);

  std::optional<message_record> record_of(const envelope& env,
                                          const caf::mailbox_element& x) const;

  graveyard::edition buried_{};
  receive receive_ = receive::done;
  bool is_constructing_ = false;
  /// Waits for its first message to initialize.
  bool dormant_ = false;
  bool held_ = false;
  bool is_traced_ = false;
  bool has_emitted_ = false;
  life stage_ = life::running;
  std::atomic<bool> is_asked_ = false;
  handling* current_ = nullptr;
  event_clock clock_;
  work_tracker work_;
};

} // namespace causal::detail
