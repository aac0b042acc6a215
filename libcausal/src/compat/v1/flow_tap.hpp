#pragma once

#include "causal/detail/compat/actor_tap.hpp"
#include "compat/v1/flow_input.hpp"

#include <caf/action.hpp>

#include <atomic>
#include <mutex>
#include <vector>

namespace causal::detail {

/// Watches the flows of one actor. Unless noted, its functions are called
/// under the actor's lock.
class flow_tap {
public:
  // -- the buffers that the actor reads ---------------------------------------

  void add_input(flow_input x);

  /// CAF keeps a consumer in one callback for as long as its producer keeps up.
  /// This stops signalling demand to the producers, so that the buffers run
  /// empty and the callback returns. Called on any thread.
  void withhold_demand();

  /// Signals the demand that was withheld.
  void release_demand();

  /// Called when the actor has ended.
  void clear();

  // -- the timer that flushes a stream's batches ------------------------------

  /// Called when a flow has set a timer for `callback`.
  void note_timer(caf::action callback) { last_timer_ = std::move(callback); }

  /// Called when the handler of `current` has returned. Exempts a stream's
  /// flush timer from counting as work, since it repeats even without items and
  /// would keep a computation open for ever. That timer is the last one set
  /// when the stream is opened, and again each time that it has fired.
  void sort_out_timers(const caf::mailbox_element* current);

  /// Called when the handler's deferred actions have run too.
  void forget_timers() noexcept { last_timer_ = nullptr; }

private:
  std::mutex mutex_;
  std::vector<flow_input> inputs_;
  std::atomic<bool> is_withholding_ = false;
  caf::action last_timer_;
};

} // namespace causal::detail
