#pragma once

#include "causal/clock/actor_uid.hpp"
#include "causal/clock/counter_map.hpp"
#include "causal/clock/order.hpp"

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
  /// sum of all entries, less the event itself.
  uint64_t past_size() const;

  /// Counts one more event of `actor`.
  void tick(actor_uid actor) { raise(actor, counts_[actor] + 1); }

  /// Lifts the entry of `actor` to at least `count`.
  void raise(actor_uid actor, uint64_t count) { counts_.raise(actor, count); }

  /// Takes the entry-wise maximum.
  void merge(const vector_clock& other) { counts_.merge(other.counts_); }

private:
  friend class stamp;

  /// Has no gaps.
  detail::counter_map counts_;
};

/// Compares entry by entry. Never returns `order::unknown`.
order compare(const vector_clock& x, const vector_clock& y);

bool operator==(const vector_clock& x, const vector_clock& y);

bool operator!=(const vector_clock& x, const vector_clock& y);

std::string to_string(const vector_clock& x);

} // namespace causal
