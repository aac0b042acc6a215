#pragma once

#include "causal/clock/stamp.hpp"
#include "envelope/colour.hpp"
#include "envelope/weight.hpp"

#include <memory>
#include <string>

namespace causal::detail {

/// Names a sequence of messages that an actor must handle in order.
enum class sequence_id : uint32_t { none };

struct sequence_position {
  sequence_id sequence = sequence_id::none;
  /// Counts from zero, and wraps around.
  uint32_t number = 0;
};

/// All that rides with a message, unseen by handlers. Blank for an outside
/// input.
struct envelope {
  // With constructors, compilers do not clear the whole struct first.
  envelope() noexcept {} // NOLINT(modernize-use-equals-default)

  envelope(const stamp& send, const std::shared_ptr<const std::string>& name,
           weight part, epoch sender_colour) noexcept
    : sent(send),
      sender_name(name),
      share(std::move(part)),
      colour(sender_colour) {}

  stamp sent;
  /// The enrolled name of the sender, which may be gone when a snapshot asks.
  /// A message that names its sender, and so keeps it alive, may do without in
  /// a local mailbox. That spares it two atomic instructions.
  std::shared_ptr<const std::string> sender_name;
  weight share;
  epoch colour{};
  channel_id channel{};
  sequence_position position;
  /// Whether the message is in the balances, and so part of snapshots.
  bool counted = false;
  /// Whether the stamp comes from a node whose clock is too far ahead to
  /// follow.
  bool ahead = false;
  bool was_skipped = false;
};

} // namespace causal::detail
