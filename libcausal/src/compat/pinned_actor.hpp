#pragma once

#include "compat/caf_line.hpp"
#include "compat/ending_actor.hpp"

namespace causal::detail {

/// An actor that always runs through one `job_queue`, whoever wakes it.
class pinned_actor : public ending_actor {
public:
  pinned_actor(caf::actor_config& cfg, job_queue& queue)
    : ending_actor(cfg), queue_(&queue) {}

  using ending_actor::enqueue;

  enqueue_result enqueue(caf::mailbox_element_ptr x, run_context*) override {
    return ending_actor::enqueue(std::move(x), queue_);
  }

  void launch(run_context*, bool lazy, bool hide) override {
    ending_actor::launch(queue_, lazy, hide);
  }

private:
  job_queue* queue_;
};

} // namespace causal::detail
