#include "compat/v1/timer_queue.hpp"

#include <caf/actor_system.hpp>
#include <caf/thread_owner.hpp>

#include <algorithm>
#include <iterator>
#include <tuple>

namespace causal::detail {

timer_queue::timer_queue(caf::actor_system& sys)
  : thread_(sys.launch_thread("caf.clock", caf::thread_owner::system,
                              [this] { run(); })) {}

timer_queue::~timer_queue() {
  {
    std::lock_guard lock{mutex_};
    is_stopping_ = true;
  }
  wake_.notify_one();
  thread_.join();
}

void timer_queue::add(time_point due, caf::action action) {
  std::vector<entry> disposed;
  std::unique_lock lock{mutex_};
  if (is_stopping_)
    return;
  // The thread sleeps until the first deadline, or has yet to look again.
  auto is_first = heap_.empty() || due < heap_.front().due;
  if (heap_.size() >= sweep_size_)
    disposed = sweep();
  heap_.push_back({due, added_++, std::move(action)});
  std::push_heap(heap_.begin(), heap_.end(), is_later);
  lock.unlock();
  if (is_first)
    wake_.notify_one();
}

bool timer_queue::is_later(const entry& x, const entry& y) noexcept {
  return std::tie(x.due, x.number) > std::tie(y.due, y.number);
}

std::vector<timer_queue::entry> timer_queue::sweep() {
  auto rest = std::partition(heap_.begin(), heap_.end(), [](const entry& x) {
    return x.action.scheduled();
  });
  std::vector<entry> disposed{std::make_move_iterator(rest),
                              std::make_move_iterator(heap_.end())};
  heap_.erase(rest, heap_.end());
  std::make_heap(heap_.begin(), heap_.end(), is_later);
  sweep_size_ = std::max(min_sweep_size, 2 * heap_.size());
  return disposed;
}

void timer_queue::run() {
  std::unique_lock lock{mutex_};
  while (!is_stopping_) {
    if (heap_.empty()) {
      wake_.wait(lock);
    } else if (auto due = heap_.front().due; time_point::clock::now() < due) {
      wake_.wait_until(lock, due);
    } else {
      std::pop_heap(heap_.begin(), heap_.end(), is_later);
      auto action = std::move(heap_.back().action);
      heap_.pop_back();
      lock.unlock();
      action.run();
      action = nullptr;
      lock.lock();
    }
  }
}

} // namespace causal::detail
