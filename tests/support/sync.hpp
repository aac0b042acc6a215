#pragma once

// Ways for a test to wait for actors, and to hold them up, without sleeping.

#include <chrono>
#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <stdexcept>

namespace test {

/// Only a failing test waits this long.
constexpr std::chrono::seconds patience{120};

/// A queue between threads. Copies share it.
template <class T>
class channel {
public:
  void put(T x) const {
    std::lock_guard lock{state_->mutex};
    state_->items.push_back(std::move(x));
    state_->filled.notify_one();
  }

  T take() const {
    std::unique_lock lock{state_->mutex};
    auto has_item = [this] { return !state_->items.empty(); };
    if (!state_->filled.wait_for(lock, patience, has_item))
      throw std::runtime_error{"nothing came through the channel"};
    auto result = std::move(state_->items.front());
    state_->items.pop_front();
    return result;
  }

  bool empty() const {
    std::lock_guard lock{state_->mutex};
    return state_->items.empty();
  }

private:
  struct state {
    std::mutex mutex;
    std::condition_variable filled;
    std::deque<T> items;
  };

  std::shared_ptr<state> state_ = std::make_shared<state>();
};

/// Holds an actor inside its handler. Copies share it.
class gate {
public:
  /// For the actor.
  void pass() const {
    arrived_.put(true);
    opened_.take();
  }

  void await_arrival() const { arrived_.take(); }

  void open() const { opened_.put(true); }

private:
  channel<bool> arrived_;
  channel<bool> opened_;
};

} // namespace test
