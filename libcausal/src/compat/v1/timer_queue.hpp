#pragma once

#include <caf/action.hpp>
#include <caf/actor_clock.hpp>
#include <caf/fwd.hpp>

#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

namespace causal::detail {

/// Runs actions on a thread of its own, by their deadlines and then in the
/// order in which they were added. Thread-safe.
///
/// CAF's own clock cannot be wrapped: a system makes it only if none is
/// installed, and after 1.1.0 its class is in no header. This is a binary heap
/// like that one, whereas the clock of 1.1.0 visits all timers for each new
/// one.
class timer_queue {
public:
  using time_point = caf::actor_clock::time_point;

  /// Disposed actions are dropped when the queue has doubled, so it holds at
  /// most this many, or twice the most that were ever pending at once.
  static constexpr size_t min_sweep_size = 64;

  explicit timer_queue(caf::actor_system& sys);

  timer_queue(const timer_queue&) = delete;

  timer_queue& operator=(const timer_queue&) = delete;

  /// Drops the actions that have not run.
  ~timer_queue();

  void add(time_point due, caf::action action);

private:
  struct entry {
    time_point due;
    uint64_t number;
    caf::action action;
  };

  static bool is_later(const entry& x, const entry& y) noexcept;

  /// Needs the lock. Returns the disposed entries, since releasing an action
  /// may end an actor, which may set a timer.
  std::vector<entry> sweep();

  void run();

  std::mutex mutex_;
  std::condition_variable wake_;
  std::vector<entry> heap_;
  uint64_t added_ = 0;
  size_t sweep_size_ = min_sweep_size;
  bool is_stopping_ = false;
  std::thread thread_;
};

} // namespace causal::detail
