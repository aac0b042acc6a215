#pragma once

#include "causal/snapshot/snapshot.hpp"
#include "compat/requests.hpp"
#include "core/subscriber_list.hpp"

#include <map>
#include <memory>
#include <mutex>

namespace causal::detail {

/// The subscribers of snapshots on one node. Thread-safe.
///
/// A snapshot goes out as a request, whose response tells that it has been
/// handled. A subscriber that falls behind gets no more until it has caught up,
/// and then only the latest.
class paced_subscribers
  : public std::enable_shared_from_this<paced_subscribers> {
public:
  static constexpr size_t max_unhandled = 4;

  caf::error add(const caf::actor_addr& who);

  void remove(const caf::actor_addr& who);

  bool empty() const;

  void tell(caf::actor_system& sys, const snapshot& x);

private:
  /// The flow control of a subscriber that has yet to handle a snapshot.
  struct backlog {
    /// Returns whether `x` may be sent now, and else withholds it.
    bool admit(const snapshot& x);

    caf::actor_addr subscriber;
    /// All requests to this subscriber share one ID, which finds the backlog.
    request_id id{};
    size_t unhandled = 0;
    bool is_behind = false;
    /// The latest, and before it the latest stored one if that is another.
    std::vector<snapshot> withheld;
  };

  request_id next_id() noexcept {
    return last_id_ = request_id{static_cast<uint64_t>(last_id_) + 1};
  }

  /// Called on the subscriber's thread.
  void on_handled(request_id id);

  void send(const caf::actor_addr& who, request_id id, const snapshot& x) const;

  mutable std::mutex mutex_;
  subscriber_list all_;
  std::map<request_id, backlog> backlogs_;
  request_id last_id_{};
  /// The sender of the requests, which gets the responses. Set once.
  caf::strong_actor_ptr ack_receiver_;
};

} // namespace causal::detail
