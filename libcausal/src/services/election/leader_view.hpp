#pragma once

#include "causal/election/leadership.hpp"
#include "core/subscriber_list.hpp"
#include "services/election/protocol/lease_time.hpp"

#include <functional>
#include <map>
#include <mutex>

namespace causal::detail {

class runtime;

/// What one member knows about the leader, for any thread to read. So neither
/// the answer to "Am I the leader?" nor the news of a change waits in the
/// member's mailbox. Thread-safe.
///
/// It also knows whether the member runs an instance of a singleton. A member
/// hands over to the next leader only after it has withdrawn its leadership
/// here, and that instance has ended.
class leader_view {
public:
  leader_view(runtime& home, std::string election)
    : home_(&home), current_{std::move(election)} {}

  // -- the leader -------------------------------------------------------------

  /// The result is vacant once the lease has expired, even if the member has
  /// not noticed yet.
  leadership read() const;

  /// Like `read`, but ignores the lease. A renewal that came in time may be
  /// published only after `read` has shown a vacancy, and then this leadership
  /// goes on.
  leadership last_published() const;

  /// Tells the subscribers if the leader or the term has changed. An empty
  /// `leader` is a vacancy. The lease expires at `until`.
  void publish(const std::string& leader, term of, bool mine, instant until);

  void publish_vacancy() { publish({}, {}, false, never); }

  /// Ends this member's leadership, if any, for good. Returns its term.
  std::optional<term> withdraw();

  /// The member has left the election or was refused. This publishes a vacancy,
  /// and nothing is published after it.
  void close(caf::error why);

  /// The reason that `close` was given, or no error before that.
  caf::error close_reason() const;

  /// Notes that another member's configuration conflicts with this one's, which
  /// may be why there is no leader.
  void set_conflict(caf::error what);

  caf::error conflict() const;

  caf::error subscribe(const caf::actor_addr& who);

  void unsubscribe(const caf::actor_addr& who);

  // -- the singleton ----------------------------------------------------------

  /// Has `f` called after each change. Returns false, and does nothing, if
  /// there is a watcher already.
  bool watch(std::function<void()> f);

  /// Returns true if an instance may start, because this member leads in `of`
  /// and runs none. The instance then counts as running.
  bool reserve_instance(term of);

  /// This member's instance has ended. Runs what `defer` was given.
  void release_instance();

  /// What has to wait for the end of this member's instance.
  enum class step { hand_over, leave };

  /// Returns false if this member runs no instance. Otherwise has `f`, in place
  /// of any earlier one for `which`, called when that ends.
  bool defer(step which, std::function<void()> f);

  /// `instance` runs in the term `of`, here or on another member. It replaces
  /// an earlier handle for that term, since a proxy ends with its connection.
  void set_instance(term of, caf::actor instance);

  /// The present leader's instance, unless it is known to have ended.
  caf::actor instance() const;

private:
  using lock_type = std::unique_lock<std::mutex>;

  bool has_expired() const noexcept {
    return until_ != never && lease_clock::now() >= until_;
  }

  /// Makes `next` the present leadership, and tells all who listen. Takes the
  /// locks on `publish_mutex_` and `mutex_`, and releases both.
  void change(lock_type& publish_lock, lock_type& lock, leadership next);

  /// Tells the metrics and the trace. Needs `publish_mutex_`.
  void record(const leadership& last, const leadership& next);

  /// Releases `lock`.
  void wake_watcher(lock_type& lock) const;

  runtime* home_;
  /// Keeps the messages to subscribers in order. They cannot be sent under
  /// `mutex_`, since a subscriber may be a singleton's handle, which then calls
  /// `instance`. Guards `subscribers_`, and is held too for each change of
  /// `current_` and `close_reason_`.
  std::mutex publish_mutex_;
  instant changed_ = lease_clock::now();
  /// Guards the rest. Taken second.
  mutable std::mutex mutex_;
  leadership current_;
  instant until_ = never;
  /// A term in which this member must not be published as the leader again.
  term withdrawn_{};
  caf::error close_reason_;
  caf::error conflict_;
  subscriber_list subscribers_;
  std::function<void()> watcher_;
  bool runs_instance_ = false;
  std::map<step, std::function<void()>> deferred_;
  caf::actor instance_;
  term instance_term_{};
};

} // namespace causal::detail
