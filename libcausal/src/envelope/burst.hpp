#pragma once

#include "envelope/envelope.hpp"

#include <algorithm>

namespace causal::detail {

/// The sends of an actor that does nothing but send. Their envelopes differ
/// only in that each counter is higher by the same number of steps, so one
/// envelope can stand for all.
struct burst {
  /// Tells whether the sender of `x` has had several events without a receive,
  /// and `x` has nothing that is one message's alone: no weight of a
  /// computation, and no position in a sequence.
  static bool may_begin_with(const envelope& x) noexcept {
    constexpr uint16_t least_quiet = 4;
    return x.sent.quiet_for_ >= least_quiet && !x.share
           && x.position.sequence == sequence_id::none;
  }

  /// Returns by how many steps `x` follows `first`, or zero if it differs in
  /// anything else.
  /// @pre Both `may_begin_with`.
  static uint64_t steps_between(const envelope& first,
                                const envelope& x) noexcept {
    const auto& from = first.sent;
    const auto& to = x.sent;
    auto steps = to.position_ - from.position_;
    auto is_alike = to.actor_ == from.actor_ && to.position_ > from.position_
                    && to.lamport_ == from.lamport_ + steps
                    && to.logical_ == from.logical_ + steps
                    && to.quiet_for_ == quiet_after(from, steps)
                    && to.physical_ == from.physical_
                    && to.others_.same_as(from.others_)
                    && to.attachment_.same_as(from.attachment_)
                    && to.incomplete_ == from.incomplete_
                    && x.sender_name == first.sender_name
                    && x.colour == first.colour && x.channel == first.channel
                    && x.counted == first.counted && x.ahead == first.ahead;
    return is_alike ? steps : 0;
  }

  /// The inverse of `steps_between`.
  static envelope after(const envelope& first, uint64_t steps) noexcept {
    envelope x{first.sent, first.sender_name, {}, first.colour};
    x.sent.position_ += steps;
    x.sent.lamport_ += steps;
    x.sent.logical_ += static_cast<uint32_t>(steps);
    x.sent.quiet_for_ = quiet_after(first.sent, steps);
    x.channel = first.channel;
    x.counted = first.counted;
    x.ahead = first.ahead;
    return x;
  }

private:
  /// The `quiet_for_` of `x` after `steps` sends. A receive from a retired
  /// actor changes no entry of the vector, so only this count shows that there
  /// was one between two sends.
  static uint16_t quiet_after(const stamp& x, uint64_t steps) noexcept {
    return static_cast<uint16_t>(
      std::min<uint64_t>(x.quiet_for_ + steps, stamp::longest_quiet));
  }
};

} // namespace causal::detail
