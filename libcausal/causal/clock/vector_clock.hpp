#pragma once

#include "causal/clock/actor_uid.hpp"
#include "causal/clock/order.hpp"
#include "causal/clock/shared_node.hpp"

#include <initializer_list>
#include <string>
#include <vector>

namespace causal {

namespace detail {

class event_clock;
struct vector_head;

void destroy_vector_head(shared_node* x) noexcept;

using head_ptr = node_ptr<vector_head, destroy_vector_head>;

} // namespace detail

/// For each actor, how many of its events are known. There is no member list:
/// an actor without an entry stands at zero.
///
/// A copy costs one reference count whatever the size. Copies are independent
/// values and may be used on different threads.
class vector_clock {
public:
  struct entry {
    actor_uid actor;
    uint64_t count = 0;

    friend bool operator==(const entry& x, const entry& y) noexcept {
      return x.actor == y.actor && x.count == y.count;
    }
  };

  vector_clock() noexcept = default;

  vector_clock(std::initializer_list<entry> entries);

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

  /// Copies `other`, into this clock's own memory if nobody else reads that.
  void overwrite(const vector_clock& other);

  detail::vector_head& writable();

  detail::head_ptr head_;
};

/// Compares entry by entry. Never returns `order::unknown`.
order compare(const vector_clock& x, const vector_clock& y);

bool operator==(const vector_clock& x, const vector_clock& y);

bool operator!=(const vector_clock& x, const vector_clock& y);

std::string to_string(const vector_clock& x);

} // namespace causal
