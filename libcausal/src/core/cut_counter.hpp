#pragma once

#include "envelope/colour.hpp"

#include <cstddef>
#include <cstdint>

namespace causal::detail {

/// One actor's part in colouring and counting.
struct cut_position {
  epoch colour{};
  /// Messages sent less messages received, since the actor began.
  int64_t balance = 0;
};

/// Decides when one snapshot is complete.
///
/// Mailboxes are not FIFO, so the last message from before the cut can turn up
/// at any time. But the balances of all actors at the cut add up to the number
/// of messages that cross it, and it is closed once that many have been caught.
///
/// An actor must report `recorded` before it handles a red message.
class cut_counter {
public:
  epoch current() const noexcept { return current_; }

  bool is_open(epoch cut) const noexcept { return open_ && cut == current_; }

  /// Tells whether the open cut, if any, has yet to be passed by `colour`.
  bool is_white(epoch colour) const noexcept {
    return open_ && colour < current_;
  }

  bool all_recorded() const noexcept { return unrecorded_ == 0; }

  bool complete() const noexcept { return all_recorded() && uncaught_ == 0; }

  /// Opens the next cut, which abandons an open one.
  epoch open() noexcept;

  void close() noexcept { open_ = false; }

  /// An actor begins, with the colour of its parent.
  void joined(epoch colour) noexcept;

  /// An actor has saved its state and taken the colour `at.colour`. Returns
  /// whether the state belongs to the open cut.
  bool recorded(cut_position at) noexcept;

  /// An actor ends.
  void left(cut_position at) noexcept;

  /// Messages appear or vanish outside any actor, in an event of `colour`.
  void adjust(epoch colour, int64_t messages) noexcept;

  /// A message has been found crossing `cut`. Returns whether it belongs to
  /// the open one. The caller recolours the message, so it is caught once.
  bool caught(epoch cut) noexcept;

  /// A message of colour `sent` is dropped by a holder of colour `holder`.
  /// Returns whether it crosses the open cut.
  bool dropped(epoch sent, epoch holder) noexcept;

private:
  epoch current_{};
  bool open_ = false;
  size_t actors_ = 0;
  /// The sum of all balances that no living actor holds.
  int64_t settled_ = 0;
  size_t unrecorded_ = 0;
  int64_t uncaught_ = 0;
};

} // namespace causal::detail
