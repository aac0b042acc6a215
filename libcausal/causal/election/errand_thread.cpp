#include "causal/election/errand_thread.hpp"

#include "causal/compat/system.hpp"

#include <utility>

namespace causal::detail {

void errand_thread::run_at(instant due, std::function<void()> errand) {
  std::lock_guard lock{mutex_};
  if (finished_)
    return;
  if (!thread_.joinable())
    thread_ = launch_thread(*sys_, name_, [this] { run(); });
  auto added = errands_.emplace(due, std::move(errand));
  if (added == errands_.begin())
    wake_.notify_one();
}

void errand_thread::finish() {
  {
    std::lock_guard lock{mutex_};
    if (std::exchange(finished_, true))
      return;
    wake_.notify_one();
  }
  if (thread_.joinable())
    thread_.join();
  errands_.clear();
}

void errand_thread::run() {
  std::unique_lock lock{mutex_};
  while (!finished_) {
    auto now = lease_clock::now();
    if (errands_.empty()) {
      wake_.wait(lock);
    } else if (auto due = errands_.begin()->first; due > now) {
      wake_.wait_for(lock, due - now);
    } else {
      auto errand = std::move(errands_.extract(errands_.begin()).mapped());
      lock.unlock();
      std::exchange(errand, nullptr)();
      lock.lock();
    }
  }
}

} // namespace causal::detail
