#pragma once

#include "causal/actor/actor_annex.hpp"
#include "causal/actor/handler_sign.hpp"
#include "causal/actor/turn.hpp"
#include "causal/clock/cut_counter.hpp"
#include "causal/clock/one_copy.hpp"

#include <atomic>
#include <memory>

namespace causal::detail {

class runtime;

/// A `cut_position` whose colour any thread may read. A sender needs it when
/// the mailbox is closed, and the actor may still pass a cut while it ends.
struct shared_position {
  cut_position load() const noexcept { return {colour, balance}; }

  std::atomic<epoch> colour{};
  int64_t balance = 0;
};

/// What the roster knows of one actor.
class roster_entry {
public:
  roster_entry(caf::scheduled_actor& actor,
               std::shared_ptr<runtime> home) noexcept
    : self(&actor), home_(std::move(home)) {}

  roster_entry(const roster_entry&) = delete;

  roster_entry& operator=(const roster_entry&) = delete;

  ~roster_entry() { delete annex_.load(std::memory_order_relaxed); }

  /// Blank until the actor has made its own. For any thread.
  const actor_annex& annex() const noexcept {
    const auto* own = annex_.load(std::memory_order_acquire);
    return own != nullptr ? *own : blank.annex;
  }

  /// Called during the actor's turn.
  actor_annex& own_annex() {
    if (annex_.load(std::memory_order_relaxed) == nullptr)
      annex_.store(new actor_annex, std::memory_order_release);
    return *annex_.load(std::memory_order_relaxed);
  }

  /// CAF's mark of an ended actor orders no other memory. So the actor calls
  /// this after it has set `at_exit`, and a thread that has seen the mark
  /// before it reads that.
  void order_exit() const noexcept {
    annex_.fetch_add(0, std::memory_order_acq_rel);
  }

  const std::shared_ptr<const std::string>& name() const noexcept {
    return annex().name;
  }

  /// May be null. Changes during the actor's turn.
  channel_book* channels() const noexcept { return annex().channels.get(); }

  // Senders read these two, so they end a cache line that the actor does not
  // write to.

  caf::scheduled_actor* self;

protected:
  std::shared_ptr<runtime> home_;

public:
  /// Changes during the actor's turn, and the colour also under the lock.
  shared_position position;
  roster_entry* previous = nullptr;
  roster_entry* next = nullptr;
  handler_sign sign;

private:
  /// Is all zeros before it is constructed, and never destroyed. So it serves
  /// actors before and after `main`.
  CAUSAL_ONE_COPY static inline const union blank_annex {
    blank_annex() : annex() {}

    ~blank_annex() {} // NOLINT(modernize-use-equals-default)

    actor_annex annex;
  } blank;

  mutable std::atomic<actor_annex*> annex_ = nullptr;

public:
  turn access;
  /// Until then, a throwing constructor may free the actor whoever holds it.
  std::atomic<bool> was_launched = false;
  std::atomic<bool> retired = false;
  std::atomic<bool> has_timers = false;
  std::atomic<bool> initialized = false;
  /// Whether it has declared a channel.
  std::atomic<bool> has_declared = false;
};

} // namespace causal::detail
