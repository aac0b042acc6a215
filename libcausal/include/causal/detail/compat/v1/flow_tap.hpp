#pragma once

#include "causal/detail/compat/actor_tap.hpp"
#include "causal/detail/compat/v1/flow_input.hpp"

#include <caf/action.hpp>

#include <atomic>
#include <mutex>
#include <vector>

namespace causal::detail {

/// Watches the flows of one actor. Unless noted, its functions are called
/// during the actor's turn.
class flow_tap {
public:
  // -- the buffers that the actor reads ---------------------------------------

  void add_input(flow_input x);

  /// CAF keeps a consumer in one callback for as long as its producer keeps up.
  /// This tells the producers of no more room, so that the buffers run empty
  /// and the callback returns. Called on any thread.
  void withhold_demand();

  /// Tells the producers of the room that they have missed.
  void release_demand();

  /// The actor has ended.
  void clear();

  // -- the timer that flushes a stream's batches ------------------------------

  /// A flow has set a timer for `callback`, which has a ticket.
  void note_timer(caf::action callback) { last_timer_ = std::move(callback); }

  /// The handler of `current` has returned.
  ///
  /// An open stream has a timer that is set again and again, with or without
  /// items, and so is no work. It is the last to be set when the stream is
  /// opened, and again when it has fired.
  void sort_out_timers(const caf::mailbox_element* current);

  /// What the handler has left for later has run too.
  void forget_timers() noexcept { last_timer_ = nullptr; }

private:
  std::mutex mutex_;
  std::vector<flow_input> inputs_;
  std::atomic<bool> is_withholding_ = false;
  caf::action last_timer_;
};

} // namespace causal::detail
