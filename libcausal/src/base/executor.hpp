#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <map>
#include <mutex>
#include <thread>
#include <utility>

namespace causal::detail {

/// Starts a thread that runs the given function.
using thread_launcher = std::function<std::thread(std::function<void()>)>;

/// Runs tasks on one thread, each as soon as it is due by `Clock`. Tasks that
/// are due at the same time run in the order in which they came.
///
/// The thread starts with the first task. Thread-safe.
template <class Clock = std::chrono::steady_clock>
class executor {
public:
  using time_point = typename Clock::time_point;

  explicit executor(thread_launcher launch) : launch_(std::move(launch)) {}

  ~executor() { stop(); }

  /// Returns false, and drops `task`, if the executor has stopped.
  bool run_at(time_point due, std::function<void()> task) {
    std::lock_guard lock{mutex_};
    if (state_ == state::stopped)
      return false;
    if (!std::exchange(has_started_, true))
      thread_ = launch_([this] { run(); });
    auto added = tasks_.emplace(due, std::move(task));
    if (added == tasks_.begin())
      wake_.notify_one();
    return true;
  }

  /// Runs `task` ahead of all that were given a time.
  bool post(std::function<void()> task) {
    return run_at(time_point::min(), std::move(task));
  }

  /// Runs the tasks that are due, and those that they add, and then stops.
  void drain() { end(state::draining); }

  /// Waits for the running task, and drops the others.
  void stop() { end(state::stopped); }

private:
  enum class state { running, draining, stopped };

  void end(state next) {
    std::unique_lock lock{mutex_};
    if (state_ != state::running)
      return;
    state_ = has_started_ ? next : state::stopped;
    wake_.notify_one();
    lock.unlock();
    if (thread_.joinable())
      thread_.join();
    // Outside the lock, since a task's destructor may add another.
    tasks_.clear();
  }

  void run() {
    std::unique_lock lock{mutex_};
    while (state_ != state::stopped) {
      auto now = Clock::now();
      if (!tasks_.empty() && tasks_.begin()->first <= now) {
        auto task = std::move(tasks_.extract(tasks_.begin()).mapped());
        lock.unlock();
        std::exchange(task, nullptr)();
        lock.lock();
      } else if (state_ == state::draining) {
        state_ = state::stopped;
      } else if (tasks_.empty()) {
        wake_.wait(lock);
      } else {
        wake_.wait_for(lock, tasks_.begin()->first - now);
      }
    }
  }

  thread_launcher launch_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::multimap<time_point, std::function<void()>> tasks_;
  std::thread thread_;
  state state_ = state::running;
  bool has_started_ = false;
};

} // namespace causal::detail
