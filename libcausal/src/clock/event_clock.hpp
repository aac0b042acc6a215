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
    if (pending_entry_.count != 0) {
      now_.others_.append(pending_entry_);
      pending_entry_.count = 0;
    }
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
    if (now_.keeps_vector_)
      learn(cause);
    now_.attachment_.merge(cause.attachment_);
    skip_to(cause.lamport_, ahead ? dense_time{} : cause.time());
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
  /// Tells whether a vector with `count` for the actor of `x` includes that
  /// actor's latest receive.
  static bool reaches(uint64_t count, const stamp& x) noexcept {
    return count >= x.position_ - x.quiet_for_ && count != forgotten;
  }

  /// Tells whether this vector, which has `count` for the actor of `cause`, has
  /// all other entries of `cause`.
  bool has_all_of(const stamp& cause, uint64_t count) const noexcept {
    return !now_.incomplete_ && reaches(count, cause);
  }

  /// Adds the vector of `cause` to this one.
  ///
  /// An actor's vector grows only at a receive, apart from its own entry. So a
  /// vector that includes an actor's latest receive includes all other entries
  /// of that actor's vector. One lookup can then replace a merge, in either
  /// direction: the cause adds nothing, or its vector can be taken whole.
  void learn(const stamp& cause) {
    if (pending_entry_.count != 0 && pending_entry_.actor == cause.actor()
        && has_all_of(cause, pending_entry_.count)) {
      pending_entry_.count = std::max(pending_entry_.count, cause.position_);
    } else if (!cause.incomplete_
               && reaches(cause.others_[now_.actor()], now_)) {
      now_.others_ = cause.others_;
      pending_entry_ = {cause.actor(), cause.position_};
    } else {
      merge(cause);
    }
    now_.incomplete_ |= cause.incomplete_;
  }

  /// The rest of `learn`, for a vector that cannot be taken whole.
  void merge(const stamp& cause);

  stamp now_;
  /// The entry of the latest sender, which the vector lacks as yet, or a count
  /// of zero. The vector's nodes are shared, so a change copies some. Keeping
  /// the entry here puts that off until the stamp is needed.
  counter_entry pending_entry_;
};

} // namespace causal::detail
