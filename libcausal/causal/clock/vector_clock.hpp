#pragma once

#include "causal/clock/actor_uid.hpp"
#include "causal/clock/counter_tree.hpp"
#include "causal/clock/order.hpp"
#include "causal/clock/shared_node.hpp"

#include <initializer_list>
#include <string>
#include <utility>
#include <vector>

namespace causal {

namespace detail {

class event_clock;
class stamp_reader;
class stamp_writer;
struct vector_log;

void destroy_vector_log(shared_node* x) noexcept;

using log_ptr = node_ptr<vector_log, destroy_vector_log>;

} // namespace detail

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

  vector_clock(const vector_clock&) noexcept = default;

  vector_clock(vector_clock&& other) noexcept
    : log_(std::move(other.log_)), length_(std::exchange(other.length_, 0)) {}

  vector_clock& operator=(const vector_clock&) noexcept = default;

  vector_clock& operator=(vector_clock&& other) noexcept {
    log_ = std::move(other.log_);
    length_ = std::exchange(other.length_, 0);
    return *this;
  }

  uint64_t operator[](actor_uid actor) const noexcept;

  /// The entries above zero, by origin and then by serial.
  std::vector<entry> entries() const;

  /// The number of events that happened before the event with this clock: the
  /// sum of all entries, less the event itself.
  uint64_t past_size() const;

  /// Counts one more event of `actor`.
  void tick(actor_uid actor);

  /// Lifts the entry of `actor` to at least `count`.
  void raise(actor_uid actor, uint64_t count);

  /// Takes the entry-wise maximum.
  void merge(const vector_clock& other);

private:
  friend class detail::event_clock;
  friend class detail::stamp_reader;
  friend class detail::stamp_writer;

  /// The entries that differ from those of `base`, zeros included.
  std::vector<entry> changes_from(const vector_clock& base) const;

  /// Sets entries, also to a lower count.
  void apply(const std::vector<entry>& changes);

  /// Tells whether this clock was made by appending to `other`, which shows
  /// without a look at any entry that it knows as much.
  bool descends_from(const vector_clock& other) const noexcept;

  /// @pre `count` is above the present entry.
  void append(actor_uid actor, uint64_t count);

  /// Returns a tree with all entries.
  detail::counter_tree flattened() const;

  /// Moves to a log with `tree` and no entries.
  void restart(detail::counter_tree tree);

  detail::log_ptr log_;
  /// How many of the log's entries belong to this clock.
  uint32_t length_ = 0;
};

/// Compares entry by entry. Never returns `order::unknown`.
order compare(const vector_clock& x, const vector_clock& y);

bool operator==(const vector_clock& x, const vector_clock& y);

bool operator!=(const vector_clock& x, const vector_clock& y);

std::string to_string(const vector_clock& x);

} // namespace causal
