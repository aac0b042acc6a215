#pragma once

#include "causal/detail/hooks/enrollment.hpp"

#include <optional>

#include <atomic>
#include <memory>
#include <mutex>

namespace causal::detail {

/// How a restore gives actors their states, and holds them back until the
/// messages that were in flight have reached them. Called on any thread.
class state_offer {
public:
  struct grant {
    /// If not, the restore will fail.
    bool restored = false;
    /// The last event of the actor that had the state.
    stamp at;
    /// No clock in the snapshot is beyond these.
    uint64_t lamport = 0;
    dense_time time;
  };

  enum class admission { wait, go, end };

  virtual ~state_offer() = default;

  /// Loads the state of `x` if it is on offer. The actor is then held back.
  virtual std::optional<grant> claim(caf::actor_id actor, const enrollment& x)
    = 0;

  /// An actor that has claimed is ready for messages. If it `will_wait` and is
  /// told to, it gives up its thread and is rescheduled later.
  virtual admission admit(const caf::strong_actor_ptr& actor, bool will_wait)
    = 0;
};

/// The restore that is under way in one system. Thread-safe.
class offer_slot {
public:
  /// Null unless a restore is under way.
  std::shared_ptr<state_offer> get() const {
    if (!is_restoring_)
      return nullptr;
    std::lock_guard lock{mutex_};
    return offer_;
  }

  /// Tells whether a restore has begun, and none has succeeded since.
  bool is_restoring() const noexcept { return is_restoring_; }

  void set(std::shared_ptr<state_offer> x, bool is_restoring) {
    std::lock_guard lock{mutex_};
    offer_.swap(x);
    is_restoring_ = is_restoring;
  }

private:
  std::atomic<bool> is_restoring_ = false;
  mutable std::mutex mutex_;
  std::shared_ptr<state_offer> offer_;
};

} // namespace causal::detail
