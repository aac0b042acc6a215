#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>

namespace causal::detail {

/// Counts the actors that are ending, and whose exit is not yet in the trace.
/// CAF 1.x lets a system shut down before its last actor's clean-up has run.
class pending_exits {
public:
  void add() {
    std::lock_guard lock{mutex_};
    ++count_;
  }

  void remove() {
    std::lock_guard lock{mutex_};
    if (--count_ == 0)
      none_left_.notify_all();
  }

  /// Gives up after a second, since a hidden actor may have lived on after all.
  void await_none() {
    std::unique_lock lock{mutex_};
    none_left_.wait_for(lock, std::chrono::seconds{1},
                        [this] { return count_ == 0; });
  }

private:
  std::mutex mutex_;
  std::condition_variable none_left_;
  size_t count_ = 0;
};

} // namespace causal::detail
