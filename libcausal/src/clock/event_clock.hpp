#pragma once

#include "causal/clock/stamp.hpp"

#include <algorithm>

namespace causal::detail {

enum class clock_mode : uint8_t { hybrid, lamport };

/// The Lamport, vector and dense clocks of one actor, advanced together.
class event_clock {
public:
  event_clock(actor_uid owner, clock_mode mode) noexcept;

  /// The stamp of the latest event.
  const stamp& now() {
    if (pending_entry_.count != 0)
      apply_pending_entry();
    return now_;
  }

  actor_uid owner() const noexcept { return now_.actor(); }

  uint64_t lamport() const noexcept { return now_.lamport_; }

  /// The size of the vector, in rows of 128 actors.
  size_t rows() const noexcept {
    return now_.others_.empty() ? 0 : now_.others_.rows();
  }

  /// Goes with the stamps of all later events.
  stamp_attachment& attachment() noexcept { return now_.attachment_; }

  /// Counts a send or a local event.
  void tick(wall_time wall) noexcept {
    ++now_.lamport_;
    ++now_.position_;
    if (now_.quiet_for_ != stamp::longest_quiet)
      ++now_.quiet_for_;
    auto time = now_.time();
    advance(time, wall);
    now_.set_time(time);
  }

  /// Counts an event that follows `cause`, unless that is empty. Dense time
  /// does not follow a cause that is too far `ahead`.
  void receive(const stamp& cause, wall_time wall, bool ahead = false) {
    if (cause.empty() || cause.actor() == now_.actor())
      return tick(wall);
    skip_to(cause.lamport_, ahead ? dense_time{} : cause.time());
    if (now_.keeps_vector_)
      learn(cause);
    now_.attachment_.merge(cause.attachment_);
    tick(wall);
    now_.quiet_for_ = 0;
  }

  /// Returns the stamp that `tick` would give.
  stamp preview(wall_time wall) {
    now();
    auto next = *this;
    next.tick(wall);
    return std::move(next.now_);
  }

  /// Counts the event of the latest `preview`.
  /// @pre There has been no event since.
  void confirm(const stamp& previewed) noexcept { now_ = previewed; }

  /// Makes the next event later than these.
  void skip_to(uint64_t lamport, const dense_time& time) noexcept {
    now_.lamport_ = std::max(now_.lamport_, lamport);
    auto own = now_.time();
    catch_up(own, time);
    now_.set_time(own);
  }

  /// Drops the vector's entries of these actors.
  void forget(const actor_spans& retired);

private:
  /// Merges the vector of `cause` into this one.
  void learn(const stamp& cause);

  void apply_pending_entry();

  stamp now_;
  /// The entry of the latest sender, which the vector lacks as yet, or a count
  /// of zero. The vector's nodes are shared, so a change copies some. Keeping
  /// the entry here puts that off until the stamp is needed.
  counter_entry pending_entry_;
};

} // namespace causal::detail
