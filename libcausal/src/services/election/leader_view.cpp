// Dropping the last handle to an actor runs its clean-up, which may end this
// very member. So no handle is dropped while a mutex is held.

#include "services/election/leader_view.hpp"

#include "causal/common/log.hpp"
#include "core/runtime.hpp"
#include "services/election/election_meters.hpp"
#include "services/trace/recorder.hpp"

namespace causal::detail {

leadership leader_view::read() const {
  std::lock_guard lock{mutex_};
  return has_expired() ? leadership{current_.election} : current_;
}

leadership leader_view::last_published() const {
  std::lock_guard lock{mutex_};
  return current_;
}

void leader_view::publish(const std::string& leader, term of, bool mine,
                          instant until) {
  std::unique_lock publish_lock{publish_mutex_};
  std::unique_lock lock{mutex_};
  if (close_reason_ || (mine && of == withdrawn_))
    return;
  auto had_expired = has_expired();
  until_ = until;
  if (of != current_.term || leader != current_.leader) {
    change(publish_lock, lock, {current_.election, leader, of, mine});
  } else if (had_expired) {
    // The renewal was in time, but is published after the old lease has
    // expired. The watcher may have seen a vacancy in between.
    publish_lock.unlock();
    wake_watcher(lock);
  }
}

std::optional<term> leader_view::withdraw() {
  std::unique_lock publish_lock{publish_mutex_};
  std::unique_lock lock{mutex_};
  if (!current_.mine)
    return std::nullopt;
  auto result = withdrawn_ = current_.term;
  change(publish_lock, lock, {current_.election});
  return result;
}

void leader_view::close(caf::error why) {
  caf::actor dropped;
  std::unique_lock publish_lock{publish_mutex_};
  std::unique_lock lock{mutex_};
  if (close_reason_)
    return;
  close_reason_ = std::move(why);
  dropped.swap(instance_);
  if (current_.vacant()) {
    publish_lock.unlock();
    wake_watcher(lock);
  } else {
    change(publish_lock, lock, {current_.election});
  }
}

caf::error leader_view::close_reason() const {
  std::lock_guard lock{mutex_};
  return close_reason_;
}

void leader_view::set_conflict(caf::error what) {
  std::lock_guard lock{mutex_};
  conflict_ = std::move(what);
}

caf::error leader_view::conflict() const {
  std::lock_guard lock{mutex_};
  return conflict_;
}

caf::error leader_view::subscribe(const caf::actor_addr& who) {
  auto keep_alive = caf::actor_cast<caf::strong_actor_ptr>(who);
  std::vector<caf::strong_actor_ptr> pinned;
  std::lock_guard publish_lock{publish_mutex_};
  if (close_reason_)
    return close_reason_;
  pinned = subscribers_.pin();
  auto refusal = subscribers_.add(who);
  if (!refusal && !current_.vacant())
    notify(who, current_);
  return refusal;
}

void leader_view::unsubscribe(const caf::actor_addr& who) {
  std::vector<caf::strong_actor_ptr> pinned;
  std::lock_guard publish_lock{publish_mutex_};
  pinned = subscribers_.pin();
  subscribers_.remove(who);
}

bool leader_view::watch(std::function<void()> f) {
  std::lock_guard lock{mutex_};
  if (watcher_)
    return false;
  watcher_ = std::move(f);
  return true;
}

bool leader_view::reserve_instance(term of) {
  std::lock_guard lock{mutex_};
  if (runs_instance_ || !current_.mine || current_.term != of || has_expired())
    return false;
  return runs_instance_ = true;
}

void leader_view::release_instance() {
  std::unique_lock lock{mutex_};
  runs_instance_ = false;
  auto deferred = std::exchange(deferred_, {});
  wake_watcher(lock);
  for (const auto& x : deferred)
    x.second();
}

bool leader_view::defer(step which, std::function<void()> f) {
  std::lock_guard lock{mutex_};
  if (runs_instance_)
    deferred_[which].swap(f);
  return runs_instance_;
}

void leader_view::set_instance(term of, caf::actor instance) {
  std::unique_lock lock{mutex_};
  if (close_reason_ || of < instance_term_)
    return;
  instance_term_ = of;
  instance_.swap(instance);
  wake_watcher(lock);
}

caf::actor leader_view::instance() const {
  std::lock_guard lock{mutex_};
  auto is_present
    = current_.term == instance_term_ && !has_expired() && instance_
      && !has_ended(*caf::actor_cast<caf::abstract_actor*>(instance_));
  return is_present ? instance_ : caf::actor{};
}

void leader_view::change(lock_type& publish_lock, lock_type& lock,
                         leadership next) {
  auto last = std::exchange(current_, next);
  lock.unlock();
  record(last, next);
  auto pinned = subscribers_.pin();
  subscribers_.tell(next);
  publish_lock.unlock();
  lock.lock();
  wake_watcher(lock);
  auto report = [](const leadership& x, const char* verb) {
    if (x.mine)
      log(log_level::info, [&] {
        return in_quotes(x.leader) + verb + in_quotes(x.election) + " in term "
               + to_string(x.term);
      });
  };
  report(last, " no longer leads the election ");
  report(next, " leads the election ");
}

void leader_view::record(const leadership& last, const leadership& next) {
  auto now = lease_clock::now();
  if (!next.vacant()) {
    home_->shared<election_meters>().leaders_elected.add(1);
    if (last.vacant())
      home_->shared<election_meters>().election_time.add(now - changed_);
  }
  changed_ = now;
  if (auto* trace = recorder::of(*home_))
    trace->leader(next.election, next.leader, static_cast<uint64_t>(next.term),
                  next.mine, home_->wall_clock().coarse_now());
}

void leader_view::wake_watcher(lock_type& lock) const {
  auto watcher = watcher_;
  lock.unlock();
  if (watcher)
    watcher();
}

} // namespace causal::detail
