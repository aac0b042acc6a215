#pragma once

#include "base/executor.hpp"
#include "causal/detail/compat/dialect.hpp"
#include "compat/caf_line.hpp"

namespace causal::detail {

/// Makes threads with the given name, which the application's thread hooks get
/// to see.
thread_launcher launcher_for(caf::actor_system& sys, const char* name);

/// Runs service actors apart from CAF's workers, which busy actors can hold
/// for as long as they like. A detached actor would not do: CAF 0.17 waits at
/// shutdown until the last handle to it is gone.
///
/// The queue holds each actor at most once. Under a test fixture, and after
/// `finish`, jobs go to the system's scheduler.
class service_thread final : public job_queue {
public:
  service_thread(caf::actor_system& sys, const char* name);

  void push(caf::resumable* job) override;

  /// Runs what is queued, and ends the thread.
  void finish() { thread_.drain(); }

private:
  caf::actor_system* sys_;
  executor<> thread_;
};

} // namespace causal::detail
