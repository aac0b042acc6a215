#pragma once

#include "causal/detail/compat/actor_tap.hpp"
#include "core/cut_coordinator.hpp"

#include <memory>
#include <mutex>
#include <set>

namespace causal::detail {

class runtime;

/// A delayed message or callback, from its send until it is due.
///
/// CAF's clock holds only a `timer_message` with this object, addressed to the
/// system's relay. So the message can be recorded while it waits, and its
/// envelope is accounted for however that message ends: delivered, disposed or
/// dropped.
class timer final : public callback_ticket {
public:
  /// Use `make`.
  timer(std::shared_ptr<runtime> home, envelope env, delayed_message x);

  ~timer() override;

  static std::shared_ptr<timer> make(std::shared_ptr<runtime> home,
                                     envelope env, delayed_message x);

  /// Turns `x` into a `timer_message` for the relay.
  static void divert(const std::shared_ptr<runtime>& home, envelope env,
                     delayed_message& x);

  /// What the relay does with a `timer_message`.
  static void deliver(caf::mailbox_element& wrapper);

  void redeem() override;

  void cancel() override;

private:
  friend class timer_table;

  message_record record(const envelope& env,
                        std::optional<caf::actor_clock::time_point> now
                        = {}) const;

  std::shared_ptr<runtime> home_;
  /// Guarded by the table's lock.
  envelope env_;
  caf::message content_;
  caf::actor_addr receiver_;
  caf::strong_actor_ptr keep_alive_;
  actor_uid receiver_uid_;
  caf::actor_clock::time_point due_;
  delivery_info how_;
  /// None unless the receiver is a proxy.
  caf::node_id receiver_node_;
  /// Null for a pool, a proxy, or an actor of another system.
  actor_context* receiver_context_ = nullptr;
};

/// The message that stands for a timer in CAF's clock.
struct timer_message {
  std::shared_ptr<timer> contents;
};

/// A timer, as a survey sees it.
struct pending_timer {
  /// Only compared. Null unless the receiver is a causal actor of this system.
  const actor_context* receiver;
  caf::actor_id id;
  bool is_remote;
  std::string types;
  work_key work;
  caf::timespan time_left;
};

/// The timers of one system that still have their envelopes.
class timer_table {
public:
  explicit timer_table(cut_coordinator& cuts) noexcept : cuts_(&cuts) {}

  void add(timer& x);

  /// Returns a blank envelope if it has been taken before.
  envelope take(timer& x);

  /// Records the white timers.
  /// @pre All actors have passed `cut`. Else a white one could still cancel a
  ///      timer that the snapshot already holds.
  void catch_white(epoch cut, caf::actor_clock::time_point now);

  std::vector<pending_timer>
  list(const std::function<bool(work_key)>& is_wanted);

  /// The callbacks that wait for `receiver`, in the clock or in its mailbox.
  size_t count_callbacks_for(const actor_context& receiver);

  /// Frees what waits for an actor that has ended, so that its one-hour
  /// timeout does not hold a computation open.
  void drop_all_for(const actor_context& receiver);

private:
  cut_coordinator* cuts_;
  std::mutex mutex_;
  std::set<std::pair<const actor_context*, timer*>> timers_;
};

} // namespace causal::detail
