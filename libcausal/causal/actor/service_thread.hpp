#pragma once

#include "causal/compat/dialect.hpp"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

namespace causal::detail {

/// Runs service actors apart from CAF's workers, which busy actors can hold
/// for as long as they like. A detached actor would not do: CAF 0.17 waits at
/// shutdown until the last handle to it is gone.
///
/// The queue holds each actor at most once. The thread starts on first use.
/// Under a test fixture, and after `finish`, jobs go to the system's scheduler.
class service_thread final : public job_queue {
public:
  service_thread(caf::actor_system& sys, const char* name);

  void push(caf::resumable* job) override;

  /// Runs what is queued, and ends the thread.
  void finish();

private:
  void run();

  caf::actor_system* sys_;
  const char* name_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<caf::resumable*> jobs_;
  std::thread thread_;
  bool stopping_ = false;
  bool bypassed_;
};

} // namespace causal::detail
