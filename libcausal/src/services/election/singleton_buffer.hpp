#pragma once

#include "core/runtime.hpp"

#include <deque>

namespace causal::detail {

/// Holds the messages for a singleton while it has no instance.
///
/// Each is wrapped in the same way as a delayed message. So it keeps its stamp
/// and its weight for termination detection, and a snapshot finds it in flight.
/// Not thread-safe.
class singleton_buffer {
public:
  using time_point = caf::actor_clock::time_point;

  static constexpr size_t max_size = 10'000;

  static constexpr std::chrono::seconds max_wait{10};

  explicit singleton_buffer(std::shared_ptr<runtime> home)
    : home_(std::move(home)) {}

  bool empty() const noexcept { return entries_.empty(); }

  bool full() const noexcept { return entries_.size() == max_size; }

  /// Called on the sender's thread.
  void push(caf::mailbox_element_ptr x, caf::strong_actor_ptr receiver,
            time_point now);

  /// Sends each message to its receiver again, in order.
  void send_all();

  /// Rejects the messages that came before `limit`.
  void reject(time_point limit, const caf::error& why);

  /// Fails `x` if it is a request, and otherwise logs its loss.
  static void reject(const caf::mailbox_element& x, const caf::error& why);

private:
  struct entry {
    /// For its sender and ID.
    caf::mailbox_element_ptr original;
    caf::message wrapped;
    time_point arrival;
  };

  std::shared_ptr<runtime> home_;
  std::deque<entry> entries_;
};

} // namespace causal::detail
