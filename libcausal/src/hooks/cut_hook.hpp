#pragma once

#include "causal/detail/compat/actor_tap.hpp"
#include "core/cut_counter.hpp"
#include "core/cut_observer.hpp"

#include <atomic>

namespace causal::detail {

class actor_context;
struct pinned_context;

/// An actor's part in cuts: its colour, and its balance of messages sent less
/// messages received.
///
/// The actor passes a cut between two messages. It then saves its enrolled
/// states, takes the cut's colour, and reports each white message that it has
/// yet to handle, since those are in flight across the cut.
class cut_hook {
public:
  /// Makes `actor` pass the open cut: now if it is idle, or else before its
  /// next message. For any thread.
  static void visit(actor_context& actor);

  /// Visiting an idle actor is mostly waiting for memory, along a chain of
  /// three pointers. So while `actors[current]` is visited, this has the
  /// processor fetch one link of that chain for each of three later actors.
  static void prefetch(const std::vector<pinned_context>& actors,
                       size_t current) noexcept;

  /// For any thread. A sender needs it when the mailbox is closed, and the
  /// actor may still pass a cut while it ends.
  epoch colour() const noexcept { return colour_; }

  cut_position position() const noexcept { return {colour_, balance_}; }

  /// Counts the send of a message that stays in this system or leaves through
  /// it. If the actor `has_channels`, one must be chosen for the message.
  void count_sent(envelope& env, bool has_channels) noexcept {
    env.counted = true;
    ++balance_;
    if (has_channels)
      env.channel = channel_id::unresolved;
  }

  /// `x` is about to be offered to the actor.
  void begin(actor_context& actor, offered_message& x) {
    if (x.env.colour < colour())
      catch_message(actor, x.env, x.element);
    x.was_counted = std::exchange(x.env.counted, false);
    if (x.was_counted)
      count_received(actor, x.env, 1);
  }

  /// The same for a message that crosses no cut, and is on no channel.
  void begin_plainly(offered_message& x) noexcept {
    x.was_counted = std::exchange(x.env.counted, false);
    balance_ -= x.was_counted ? 1 : 0;
  }

  /// Undoes `begin`.
  void skipped(actor_context& actor, offered_message& x) {
    x.env.counted = x.was_counted;
    if (x.was_counted)
      count_received(actor, x.env, -1);
  }

  /// Passes the open cut on the actor's own thread. `next` is the message that
  /// the actor has taken from its mailbox, if any.
  void attend(actor_context& actor, const offered_message* next);

  /// Accounts for a message that will never be offered. For any thread.
  void discard(const actor_context& actor, envelope& env,
               const caf::mailbox_element& x) const;

  /// The actor has ended.
  void leave(actor_context& actor) const;

private:
  /// Changes the colour, under its lock.
  friend class cut_coordinator;

  void count_received(actor_context& actor, const envelope& env,
                      int64_t messages) {
    balance_ -= messages;
    if (env.channel != channel_id::none)
      count_on_channel(actor, env.channel, messages);
  }

  static void count_on_channel(actor_context& actor, channel_id channel,
                               int64_t messages);

  /// Passes the open cut, unless that has been done, and reports the messages
  /// that cross it. The actor `was_busy` unless a cut has found it idle.
  void pass(actor_context& actor, bool was_busy) const;

  /// Reports the message if it crosses the cut that the actor has passed.
  void catch_message(const actor_context& actor, envelope& env,
                     const caf::mailbox_element& x) const;

  std::atomic<epoch> colour_{};
  int64_t balance_ = 0;
};

} // namespace causal::detail
