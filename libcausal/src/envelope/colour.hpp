// What a message says about the cuts of snapshots.

#pragma once

#include <cstdint>

namespace causal::detail {

/// The number of the latest cut that an actor or a message has passed: its
/// colour. Whatever has not passed the open cut is white, and the rest is red.
enum class epoch : uint64_t {};

/// A declared channel whose sender is in this system.
enum class channel_id : uint32_t {
  /// The sender has declared no channels.
  none,
  /// It has, and the receiver is yet to be looked up.
  unresolved,
  /// It has declared none to this receiver. Counted with `rest`.
  stray,
  /// Stands for all channels from other nodes, and those that are gone.
  rest,
};

} // namespace causal::detail
