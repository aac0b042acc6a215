#include "core/service_thread.hpp"

#include "compat/system.hpp"

namespace causal::detail {

thread_launcher launcher_for(caf::actor_system& sys, const char* name) {
  return [&sys, name](std::function<void()> body) {
    return launch_thread(sys, name, std::move(body));
  };
}

service_thread::service_thread(caf::actor_system& sys, const char* name)
  : job_queue(sys), sys_(&sys), thread_(launcher_for(sys, name)) {
  if (is_deterministic(sys))
    thread_.stop();
}

void service_thread::push(caf::resumable* job) {
  auto is_queued = thread_.post([this, job] {
    if (run_job(*sys_, job))
      push(job);
    else
      intrusive_ptr_release(job);
  });
  if (!is_queued)
    schedule_job(*sys_, job);
}

} // namespace causal::detail
