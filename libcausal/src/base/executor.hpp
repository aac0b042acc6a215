#pragma once

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <iterator>
#include <mutex>
#include <thread>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

namespace causal::detail {

/// Starts a thread that runs the given function.
using thread_launcher = std::function<std::thread(std::function<void()>)>;

template <class Task, class = void>
inline constexpr bool is_cancellable = false;

template <class Task>
inline constexpr bool
  is_cancellable<Task, std::void_t<decltype(&Task::is_cancelled)>> = true;

/// Runs tasks on one thread, each as soon as it is due by `Clock`. Tasks that
/// are due at the same time run in the order in which they came.
///
/// If `Task` has a function `is_cancelled`, cancelled tasks may be dropped
/// before they are due. The thread starts with the first task. Thread-safe.
template <class Clock = std::chrono::steady_clock,
          class Task = std::function<void()>>
class executor {
public:
  using time_point = typename Clock::time_point;

  /// Cancelled tasks are dropped whenever the queue has doubled. So it holds at
  /// most this many tasks, or twice the most that were ever pending at once.
  static constexpr size_t min_sweep_size = 64;

  explicit executor(thread_launcher launch) : launch_(std::move(launch)) {}

  ~executor() { stop(); }

  /// Returns false, and drops `task`, if the executor has stopped.
  bool run_at(time_point due, Task task) {
    // Destroyed outside the lock, since a task's destructor may add another.
    std::vector<entry> cancelled;
    std::unique_lock lock{mutex_};
    if (state_ == state::stopped)
      return false;
    if (!has_started_) {
      thread_ = launch_([this] { run(); });
      has_started_ = true;
    }
    // Otherwise the thread wakes in time for an earlier task.
    auto must_wake = heap_.empty() || due < heap_.front().due;
    if constexpr (is_cancellable<Task>)
      if (heap_.size() >= sweep_size_)
        cancelled = take_cancelled();
    heap_.push_back({due, added_++, std::move(task)});
    std::push_heap(heap_.begin(), heap_.end(), is_later{});
    lock.unlock();
    if (must_wake)
      wake_.notify_one();
    return true;
  }

  /// Runs `task` ahead of all that were given a time.
  bool post(Task task) { return run_at(time_point::min(), std::move(task)); }

  /// Runs the tasks that are due, and those that they add, and then stops.
  void drain() { end(state::draining); }

  /// Waits for the running task, and drops the others.
  void stop() { end(state::stopped); }

private:
  enum class state { running, draining, stopped };

  struct entry {
    time_point due;
    /// Breaks ties, since a heap is not stable.
    uint64_t sequence_number;
    Task task;
  };

  struct is_later {
    bool operator()(const entry& x, const entry& y) const noexcept {
      return std::tie(x.due, x.sequence_number)
             > std::tie(y.due, y.sequence_number);
    }
  };

  std::vector<entry> take_cancelled() {
    auto rest = std::partition(heap_.begin(), heap_.end(), [](const entry& x) {
      return !x.task.is_cancelled();
    });
    std::vector<entry> result{std::make_move_iterator(rest),
                              std::make_move_iterator(heap_.end())};
    heap_.erase(rest, heap_.end());
    std::make_heap(heap_.begin(), heap_.end(), is_later{});
    sweep_size_ = std::max(min_sweep_size, 2 * heap_.size());
    return result;
  }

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
    heap_.clear();
  }

  void run() {
    std::unique_lock lock{mutex_};
    while (state_ != state::stopped) {
      if (!heap_.empty() && heap_.front().due <= Clock::now()) {
        std::pop_heap(heap_.begin(), heap_.end(), is_later{});
        auto task = std::move(heap_.back().task);
        heap_.pop_back();
        lock.unlock();
        std::exchange(task, Task{})();
        lock.lock();
      } else if (state_ == state::draining) {
        state_ = state::stopped;
      } else if (heap_.empty()) {
        wake_.wait(lock);
      } else {
        // A copy, since the heap may change during the wait.
        wake_.wait_until(lock, time_point{heap_.front().due});
      }
    }
  }

  thread_launcher launch_;
  std::mutex mutex_;
  std::condition_variable wake_;
  /// A binary heap, with the earliest task in front.
  std::vector<entry> heap_;
  uint64_t added_ = 0;
  size_t sweep_size_ = min_sweep_size;
  std::thread thread_;
  state state_ = state::running;
  bool has_started_ = false;
};

} // namespace causal::detail
