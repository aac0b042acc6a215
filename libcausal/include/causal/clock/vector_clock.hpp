#pragma once

#include "causal/clock/actor_uid.hpp"
#include "causal/clock/order.hpp"
#include "causal/detail/clock/counter_map.hpp"

#include <initializer_list>
#include <string>
#include <vector>

namespace causal {

class stamp;

/// For each actor, how many of its events are known. There is no member list:
/// an actor without an entry stands at zero.
///
/// A copy costs one reference count whatever the size. Copies are independent
/// values and may be used on different threads.
///
/// The vector of a pruned stamp lacks entries, which read as zero. It remembers
/// that, also through changes, so that `compare` draws no conclusion from them.
class vector_clock {
public:
  /// Has the members `actor` and `count`.
  using entry = detail::counter_entry;

  vector_clock() noexcept = default;

  vector_clock(std::initializer_list<entry> entries);

  uint64_t operator[](actor_uid actor) const noexcept { return counts_[actor]; }

  /// The entries above zero, by origin and then by serial.
  std::vector<entry> entries() const { return counts_.entries(); }

  /// The number of events that happened before the event with this clock: the
  /// sum of all entries, less the event itself. A lower bound if `pruned`.
  uint64_t past_size() const;

  /// Tells whether it may lack entries, because it comes from a pruned stamp.
  bool pruned() const noexcept { return incomplete_ || !gaps_.empty(); }

  /// Counts one more event of `actor`.
  void tick(actor_uid actor) { raise(actor, counts_[actor] + 1); }

  /// Lifts the entry of `actor` to at least `count`.
  void raise(actor_uid actor, uint64_t count);

  /// Takes the entry-wise maximum.
  void merge(const vector_clock& other);

  friend order compare(const vector_clock& x, const vector_clock& y);

private:
  friend class stamp;

  /// If not, the true count may be higher than the entry.
  bool is_exact_for(actor_uid actor) const noexcept {
    return !incomplete_ && gaps_[actor] != detail::forgotten;
  }

  /// The known entries. It has no gaps, so forgotten actors read as zero.
  detail::counter_map counts_;
  /// Tells which actors are forgotten. Its other entries are not used.
  detail::counter_map gaps_;
  /// The event whose vector this is. Its count is zero if there is none, as
  /// after any change.
  entry event_;
  /// Whether any entry may be too low.
  bool incomplete_ = false;
};

/// Compares entry by entry. Returns `order::unknown` only if a vector is
/// pruned, and the entries that it lacks could change the answer.
order compare(const vector_clock& x, const vector_clock& y);

/// Compares the entries at hand.
bool operator==(const vector_clock& x, const vector_clock& y);

bool operator!=(const vector_clock& x, const vector_clock& y);

std::string to_string(const vector_clock& x);

} // namespace causal
