#pragma once

#include "causal/clock/actor_uid.hpp"
#include "causal/clock/dense_clock.hpp"
#include "causal/clock/lamport_clock.hpp"
#include "causal/clock/order.hpp"
#include "causal/clock/vector_clock.hpp"
#include "causal/detail/clock/stamp_attachment.hpp"

namespace causal {

namespace detail {

class event_clock;
class stamp_reader;
class stamp_reader_v1;
class stamp_writer;
struct burst;
struct stamp_access;
struct stamp_codec;

} // namespace detail

/// The causal time of one event.
///
/// A plain value: it may be copied, hashed, serialized and compared on any
/// thread, also after its actor has gone. `compare` tells which of two events
/// could have influenced the other. The comparison operators give the total
/// order by Lamport counter and actor.
class stamp : detail::ordered<stamp> {
public:
  /// Makes a stamp of no event.
  stamp() noexcept = default;

  /// Tells whether this is the stamp of no event.
  bool empty() const noexcept { return position_ == 0; }

  /// The actor at which the event happened.
  actor_uid actor() const noexcept { return actor_; }

  uint64_t lamport() const noexcept { return lamport_; }

  dense_time time() const noexcept { return {physical_, logical_, actor_}; }

  /// The known past of the event, itself included.
  vector_clock vector() const;

  /// Tells whether `vector()` may lack entries, as it does in lamport mode,
  /// or where the entries of actors that ended long ago have been dropped.
  bool pruned() const noexcept { return incomplete_ || others_.has_gaps(); }

  /// @private
  lamport_time sort_key() const noexcept { return {lamport_, actor()}; }

  friend order compare(const stamp& x, const stamp& y) noexcept;

private:
  friend class detail::event_clock;
  friend class detail::stamp_reader;
  friend class detail::stamp_reader_v1;
  friend class detail::stamp_writer;
  friend struct detail::burst;
  friend struct detail::stamp_access;
  friend struct detail::stamp_codec;

  static constexpr uint16_t longest_quiet = UINT16_MAX;

  void set_time(const dense_time& x) noexcept {
    physical_ = x.physical;
    logical_ = x.logical;
  }

  // These are laid out to fill one cache line.
  wall_time physical_;
  uint32_t logical_ = 0;
  /// At least this many of the actor's latest events were no receives from
  /// other actors, and so left `others_` as it was.
  uint16_t quiet_for_ = 0;
  /// Whether an event without a vector is in its past.
  bool incomplete_ = false;
  /// Only for the `event_clock`: whether it is in hybrid mode.
  bool keeps_vector_ = false;
  actor_uid actor_;
  uint64_t lamport_ = 0;
  /// The actor's own entry. It stands apart so that a send changes nothing in
  /// `others_`, and can share it with the message.
  uint64_t position_ = 0;
  /// May hold an outdated entry for the actor itself.
  detail::counter_map others_;
  /// No part of the value: it is neither compared, hashed nor serialized.
  detail::stamp_attachment attachment_;
};

/// Returns `before` exactly when the event of `x` happened before that of `y`.
/// Returns `unknown` only if a stamp is pruned or empty. Takes one lookup.
order compare(const stamp& x, const stamp& y) noexcept;

/// Renders the actor and the scalar clocks, without the vector.
std::string to_string(const stamp& x);

/// Gives the library the parts of a stamp that users do not see.
struct detail::stamp_access {
  /// The number of the event among those of its actor, from one.
  static uint64_t position(const stamp& x) noexcept { return x.position_; }

  static const counter_map& others(const stamp& x) noexcept {
    return x.others_;
  }

  static counter_map& others(stamp& x) noexcept { return x.others_; }

  static bool is_incomplete(const stamp& x) noexcept { return x.incomplete_; }

  static const stamp_attachment& attachment(const stamp& x) noexcept {
    return x.attachment_;
  }

  static stamp_attachment& attachment(stamp& x) noexcept {
    return x.attachment_;
  }
};

} // namespace causal

template <>
struct std::hash<causal::stamp> {
  size_t operator()(const causal::stamp& x) const noexcept {
    auto actor = std::hash<causal::actor_uid>{}(x.actor());
    return causal::detail::mix(actor, x.lamport());
  }
};
