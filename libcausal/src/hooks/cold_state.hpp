#pragma once

#include "causal/detail/base/one_copy.hpp"
#include "causal/event_observer.hpp"
#include "core/channel_table.hpp"
#include "hooks/cache_hook.hpp"
#include "hooks/enrollment_hook.hpp"
#include "hooks/reorder_gate.hpp"
#include "hooks/request_tracker.hpp"
#include "hooks/state_offer.hpp"

#include <atomic>
#include <memory>

namespace causal::detail {

/// What only some actors need, or only at their end. It is made on first use,
/// which keeps the context small.
struct cold_state {
  enrollment_hook enrollments;
  cache_hook caches;
  std::unique_ptr<request_tracker> requests;
  std::unique_ptr<reorder_gate> gate;

  /// For the `channel_hook`.
  std::unique_ptr<channel_table> channels;

  /// For the `restore_hook`: the restore that the actor belongs to.
  std::shared_ptr<state_offer> offer;

  /// For the `observer_hook`: the current message.
  std::unique_ptr<observed_message> arrival;

  /// For the `cut_hook`: the actor's last request before its latest cut.
  request_id last_white_request{};

  /// The stamp of the actor's exit. Fixed, and read on other threads, once CAF
  /// marks the actor as terminated.
  stamp at_exit;
};

/// Owns an actor's `cold_state`, which other threads may look for at any time.
class cold_state_ptr {
public:
  cold_state_ptr() noexcept = default;

  cold_state_ptr(const cold_state_ptr&) = delete;
  cold_state_ptr& operator=(const cold_state_ptr&) = delete;

  ~cold_state_ptr() { delete own_.load(std::memory_order_relaxed); }

  /// Blank until `own` has been called.
  const cold_state& get() const noexcept {
    const auto* own = own_.load(std::memory_order_acquire);
    return own != nullptr ? *own : blank.state;
  }

  /// @pre The actor's lock is held.
  cold_state& own() {
    if (own_.load(std::memory_order_relaxed) == nullptr)
      own_.store(new cold_state, std::memory_order_release);
    return *own_.load(std::memory_order_relaxed);
  }

  /// CAF's mark of an ended actor orders no other memory. So the actor calls
  /// this after it has set `at_exit`, and a thread that has seen the mark calls
  /// it before it reads that.
  void synchronize() const noexcept {
    own_.fetch_add(0, std::memory_order_acq_rel);
  }

private:
  /// Is all zeros before it is constructed, and never destroyed. So it serves
  /// actors before and after `main`.
  CAUSAL_ONE_COPY static inline const union blank_state {
    blank_state() : state() {}

    ~blank_state() {} // NOLINT(modernize-use-equals-default)

    cold_state state;
  } blank;

  mutable std::atomic<cold_state*> own_ = nullptr;
};

} // namespace causal::detail
