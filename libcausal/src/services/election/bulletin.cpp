// Dropping the last handle to an actor runs its clean-up, which may end this
// very member. So no handle is dropped while a mutex is held.

#include "services/election/bulletin.hpp"

#include "causal/common/log.hpp"
#include "core/runtime.hpp"
#include "services/election/election_meters.hpp"
#include "services/trace/recorder.hpp"

namespace causal::detail {

leadership bulletin::read() const {
  std::lock_guard lock{mutex_};
  return has_lapsed() ? leadership{view_.election} : view_;
}

leadership bulletin::last_news() const {
  std::lock_guard lock{mutex_};
  return view_;
}

void bulletin::publish(const std::string& leader, term of, bool mine,
                       instant until) {
  std::unique_lock turn{news_mutex_};
  std::unique_lock lock{mutex_};
  if (end_ || (mine && of == withdrawn_))
    return;
  auto had_lapsed = has_lapsed();
  until_ = until;
  if (of != view_.term || leader != view_.leader) {
    change(turn, lock, {view_.election, leader, of, mine});
  } else if (had_lapsed) {
    // The renewal was in time, but the watcher may have looked just before
    // this.
    turn.unlock();
    wake_watcher(lock);
  }
}

std::optional<term> bulletin::withdraw() {
  std::unique_lock turn{news_mutex_};
  std::unique_lock lock{mutex_};
  if (!view_.mine)
    return std::nullopt;
  auto result = withdrawn_ = view_.term;
  change(turn, lock, {view_.election});
  return result;
}

void bulletin::close(caf::error why) {
  caf::actor dropped;
  std::unique_lock turn{news_mutex_};
  std::unique_lock lock{mutex_};
  if (end_)
    return;
  end_ = std::move(why);
  dropped.swap(instance_);
  if (view_.vacant()) {
    turn.unlock();
    wake_watcher(lock);
  } else {
    change(turn, lock, {view_.election});
  }
}

caf::error bulletin::end() const {
  std::lock_guard lock{mutex_};
  return end_;
}

void bulletin::set_dispute(caf::error what) {
  std::lock_guard lock{mutex_};
  dispute_ = std::move(what);
}

caf::error bulletin::dispute() const {
  std::lock_guard lock{mutex_};
  return dispute_;
}

caf::error bulletin::subscribe(const caf::actor_addr& who) {
  auto newcomer = caf::actor_cast<caf::strong_actor_ptr>(who);
  std::vector<caf::strong_actor_ptr> pinned;
  std::lock_guard turn{news_mutex_};
  if (end_)
    return end_;
  pinned = subscribers_.pin();
  auto refusal = subscribers_.add(who);
  if (!refusal && !view_.vacant())
    notify(who, view_);
  return refusal;
}

void bulletin::unsubscribe(const caf::actor_addr& who) {
  std::vector<caf::strong_actor_ptr> pinned;
  std::lock_guard turn{news_mutex_};
  pinned = subscribers_.pin();
  subscribers_.remove(who);
}

bool bulletin::watch(std::function<void()> f) {
  std::lock_guard lock{mutex_};
  if (watcher_)
    return false;
  watcher_ = std::move(f);
  return true;
}

bool bulletin::occupy(term of) {
  std::lock_guard lock{mutex_};
  if (occupied_ || !view_.mine || view_.term != of || has_lapsed())
    return false;
  return occupied_ = true;
}

void bulletin::vacate() {
  std::unique_lock lock{mutex_};
  occupied_ = false;
  auto deferred = std::exchange(deferred_, {});
  wake_watcher(lock);
  for (const auto& x : deferred)
    x.second();
}

bool bulletin::defer(step which, std::function<void()> f) {
  std::lock_guard lock{mutex_};
  if (occupied_)
    deferred_[which].swap(f);
  return occupied_;
}

void bulletin::set_instance(term of, caf::actor instance) {
  std::unique_lock lock{mutex_};
  if (end_ || of < instance_term_)
    return;
  instance_term_ = of;
  instance_.swap(instance);
  wake_watcher(lock);
}

caf::actor bulletin::instance() const {
  std::lock_guard lock{mutex_};
  auto is_present
    = view_.term == instance_term_ && !has_lapsed() && instance_
      && !has_ended(*caf::actor_cast<caf::abstract_actor*>(instance_));
  return is_present ? instance_ : caf::actor{};
}

void bulletin::change(held& turn, held& lock, leadership next) {
  auto last = std::exchange(view_, next);
  lock.unlock();
  record(last, next);
  auto pinned = subscribers_.pin();
  subscribers_.tell(next);
  turn.unlock();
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

void bulletin::record(const leadership& last, const leadership& next) {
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

void bulletin::wake_watcher(held& lock) const {
  auto watcher = watcher_;
  lock.unlock();
  if (watcher)
    watcher();
}

} // namespace causal::detail
