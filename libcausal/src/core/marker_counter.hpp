#pragma once

#include "core/cut_counter.hpp"

#include <map>
#include <unordered_map>

namespace causal::detail {

/// What one actor has sent and received on each channel, since it began.
struct channel_tally {
  std::map<channel_id, int64_t> sent;
  std::map<channel_id, int64_t> received;
};

/// Decides when a Chandy–Lamport snapshot is complete.
///
/// In the textbook, a channel is closed when its marker arrives. But urgent,
/// skipped and delayed messages can be behind their marker. So a marker says
/// how many were sent before it, and the channel is closed when the receiver
/// has got that many: before its own cut, or caught since.
///
/// Colours work as for `cut_counter`, so a red message that overtakes its
/// marker makes the receiver pass the cut.
class marker_counter {
public:
  marker_counter() { channels_[channel_id::rest].marked = true; }

  bool all_marked() const noexcept { return unmarked_ == 0; }

  bool complete() const noexcept { return all_marked() && waiting_ == 0; }

  /// Opens `cut`, which abandons an open one.
  void open(epoch cut);

  void close() noexcept { open_ = false; }

  /// An actor of `colour` declares a channel.
  channel_id add(epoch colour);

  /// The sender gives up `x`, on which it has sent `messages`.
  void remove(channel_id x, epoch colour, int64_t messages);

  /// An actor passes `cut`, and sends one marker on each of its channels.
  void recorded(epoch cut, const channel_tally& tally);

  /// An actor ends.
  void left(epoch colour, const channel_tally& tally);

  /// These three are as for `cut_counter`.
  void adjust(channel_id x, epoch colour, int64_t messages);

  void caught(channel_id x, epoch cut);

  void dropped(channel_id x, epoch sent, epoch holder);

  /// Merges the counts of channels that are gone, which bounds the tally.
  void compact(channel_tally& tally) const;

private:
  struct channel {
    /// The part of its balance that no living actor holds.
    int64_t settled = 0;
    /// The white messages that are not accounted for.
    int64_t missing = 0;
    bool marked = false;
  };

  bool is_white(epoch colour) const noexcept { return open_ && colour < cut_; }

  channel& at(channel_id x);

  void change_missing(channel& x, int64_t by) noexcept;

  void mark(channel& x) noexcept;

  std::unordered_map<channel_id, channel> channels_;
  channel_id latest_ = channel_id::rest;
  epoch cut_{};
  bool open_ = false;
  size_t unmarked_ = 0;
  /// The channels with missing messages.
  size_t waiting_ = 0;
};

} // namespace causal::detail
