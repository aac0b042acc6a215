#include "causal/actor/service_thread.hpp"

#include "causal/compat/system.hpp"

namespace causal::detail {

service_thread::service_thread(caf::actor_system& sys, const char* name)
  : job_queue(sys), sys_(&sys), name_(name), bypassed_(is_deterministic(sys)) {}

void service_thread::push(caf::resumable* job) {
  std::unique_lock lock{mutex_};
  if (bypassed_) {
    lock.unlock();
    schedule_job(*sys_, job);
    return;
  }
  jobs_.push_back(job);
  if (!stopping_ && !thread_.joinable())
    thread_ = launch_thread(*sys_, name_, [this] { run(); });
  wake_.notify_one();
}

void service_thread::finish() {
  {
    std::lock_guard lock{mutex_};
    stopping_ = true;
    if (!thread_.joinable()) {
      bypassed_ = true;
      return;
    }
    wake_.notify_one();
  }
  thread_.join();
}

void service_thread::run() {
  std::unique_lock lock{mutex_};
  for (;;) {
    wake_.wait(lock, [this] { return stopping_ || !jobs_.empty(); });
    if (jobs_.empty())
      break;
    auto* job = jobs_.front();
    jobs_.pop_front();
    lock.unlock();
    auto again = run_job(*sys_, job);
    if (!again)
      intrusive_ptr_release(job);
    lock.lock();
    if (again)
      jobs_.push_back(job);
  }
  bypassed_ = true;
}

} // namespace causal::detail
