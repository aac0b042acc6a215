#pragma once

#include "core/runtime.hpp"

#include <deque>

namespace causal::detail {

/// Holds the messages for a singleton while it has no instance.
///
/// Each waits as a `timer`, like a delayed message. So it keeps its stamp and
/// its weight, and a snapshot finds it in flight. Not thread-safe.
class waiting_room {
public:
  using time_point = caf::actor_clock::time_point;

  static constexpr size_t max_size = 10'000;

  static constexpr std::chrono::seconds max_wait{10};

  explicit waiting_room(std::shared_ptr<runtime> home)
    : home_(std::move(home)) {}

  bool empty() const noexcept { return letters_.empty(); }

  bool full() const noexcept { return letters_.size() == max_size; }

  /// Called on the sender's thread.
  void admit(caf::mailbox_element_ptr x, caf::strong_actor_ptr receiver,
             time_point now);

  /// Sends each message to its receiver again, in order.
  void send_all();

  /// Gives up the messages that came before `limit`.
  void turn_away(time_point limit, const caf::error& why);

  /// Fails `x` if it is a request, and otherwise logs its loss.
  static void turn_away(const caf::mailbox_element& x, const caf::error& why);

private:
  struct letter {
    /// For its sender and ID.
    caf::mailbox_element_ptr original;
    caf::message parcel;
    time_point came;
  };

  std::shared_ptr<runtime> home_;
  std::deque<letter> letters_;
};

} // namespace causal::detail
