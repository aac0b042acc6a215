#pragma once

#include "causal/event_observer.hpp"

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>

namespace causal::detail {

/// The event observers of one system. Thread-safe.
///
/// The first causal actor fixes the list, so actors read it without a lock.
class observer_list {
public:
  /// A user's observer cannot disturb the actor that it is told of.
  enum class owner { library, user };

  static constexpr size_t max_of_users = 16;

  caf::error add(std::shared_ptr<event_observer> observer, owner whose);

  /// Refuses further observers, and returns whether there are any.
  bool fix();

  /// The next two need `fix`.
  bool wants_contents() const noexcept { return wants_contents_; }

  void tell(const std::function<void(event_observer&)>& call);

  // CAF 1.x lets a system shut down before its last actor's clean-up has run.
  // These three have the shutdown wait until each exit has been told.

  void expect_exit();

  void note_exit();

  /// Gives up after a second, since a hidden actor may have lived on after all.
  void await_exits();

private:
  struct entry {
    entry(std::shared_ptr<event_observer> x, owner by)
      : observer(std::move(x)), whose(by) {}

    std::shared_ptr<event_observer> observer;
    owner whose;
    std::atomic<bool> has_thrown = false;
  };

  std::atomic<bool> is_fixed_ = false;
  bool wants_contents_ = false;
  std::deque<entry> entries_;

  std::mutex mutex_;
  std::condition_variable no_exit_left_;
  size_t expected_exits_ = 0;
};

} // namespace causal::detail
