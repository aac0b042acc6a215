#pragma once

#include "causal/election/leadership.hpp"
#include "core/subscriber_list.hpp"
#include "services/election/lease_time.hpp"

#include <functional>
#include <map>
#include <mutex>

namespace causal::detail {

class runtime;

/// What one member has made known. Thread-safe, so that neither the answer to
/// "Am I the leader?" nor the news of a change waits in the member's mailbox.
///
/// It also knows whether the member's singleton is running. A member gives way
/// only after it has withdrawn its leadership here and the singleton has ended.
class bulletin {
public:
  bulletin(runtime& home, std::string election)
    : home_(&home), view_{std::move(election)} {}

  // -- the leader -------------------------------------------------------------

  /// Is vacant once the lease has run out, even if nobody has noticed yet.
  leadership read() const;

  /// Ignores the lease. A renewal that came in time may be published only
  /// after `read` has shown a vacancy, and then this leadership goes on.
  leadership last_news() const;

  /// Tells the subscribers if it is news. An empty `leader` is a vacancy.
  void publish(const std::string& leader, term of, bool mine, instant until);

  void publish_vacancy() { publish({}, {}, false, never); }

  /// Ends this member's leadership, if any, for good. Returns its term.
  std::optional<term> withdraw();

  /// The member is over. It publishes a vacancy, and nothing after that.
  void close(caf::error why);

  /// Why the member is over, if it is.
  caf::error end() const;

  /// A disagreement with another member, which may be why there is no leader.
  void set_dispute(caf::error what);

  caf::error dispute() const;

  caf::error subscribe(const caf::actor_addr& who);

  void unsubscribe(const caf::actor_addr& who);

  // -- the singleton ----------------------------------------------------------

  /// Has `f` called after each change. Returns false if there is a watcher.
  bool watch(std::function<void()> f);

  /// Allows an instance to start if this member leads in `of`, and has none.
  bool occupy(term of);

  /// The instance has ended.
  void vacate();

  /// What has to wait for the end of this member's instance.
  enum class step { give_way, leave };

  /// Returns false if this member runs no instance. Otherwise has `f`, in place
  /// of any earlier one for `which`, called when that ends.
  bool defer(step which, std::function<void()> f);

  /// `instance` runs in the term `of`, here or on another member. It replaces
  /// an earlier handle for that term, since a proxy ends with its connection.
  void set_instance(term of, caf::actor instance);

  /// The present leader's instance, unless it is known to have ended.
  caf::actor instance() const;

private:
  using held = std::unique_lock<std::mutex>;

  bool has_lapsed() const noexcept {
    return until_ != never && lease_clock::now() >= until_;
  }

  /// Releases `turn` at `news_mutex_`, and `lock` on `mutex_`.
  void change(held& turn, held& lock, leadership next);

  /// Tells the metrics and the trace. Needs `news_mutex_`.
  void record(const leadership& last, const leadership& next);

  /// Releases `lock`.
  void wake_watcher(held& lock) const;

  runtime* home_;
  /// Keeps the news in order. It is not `mutex_`, since a subscriber may be a
  /// singleton's handle, which looks here for its instance. Guards
  /// `subscribers_`, and is held too for each change of `view_` and `end_`.
  std::mutex news_mutex_;
  instant changed_ = lease_clock::now();
  /// Guards the rest. Taken second.
  mutable std::mutex mutex_;
  leadership view_;
  instant until_ = never;
  term withdrawn_{};
  caf::error end_;
  caf::error dispute_;
  subscriber_list subscribers_;
  std::function<void()> watcher_;
  bool occupied_ = false;
  std::map<step, std::function<void()>> deferred_;
  caf::actor instance_;
  term instance_term_{};
};

} // namespace causal::detail
