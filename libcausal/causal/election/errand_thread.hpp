#pragma once

#include "causal/election/lease_time.hpp"

#include <caf/fwd.hpp>

#include <condition_variable>
#include <functional>
#include <map>
#include <mutex>
#include <thread>

namespace causal::detail {

/// Runs closures at given times. CAF's clock would not do for a lease: all the
/// application's delayed messages queue there too.
///
/// The thread starts on first use. Thread-safe.
class errand_thread {
public:
  errand_thread(caf::actor_system& sys, const char* name) noexcept
    : sys_(&sys), name_(name) {}

  ~errand_thread() { finish(); }

  void run_at(instant due, std::function<void()> errand);

  /// Ends the thread. Waiting and later errands are dropped.
  void finish();

private:
  void run();

  caf::actor_system* sys_;
  const char* name_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::multimap<instant, std::function<void()>> errands_;
  std::thread thread_;
  bool finished_ = false;
};

} // namespace causal::detail
