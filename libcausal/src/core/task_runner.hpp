#pragma once

#include "core/service_actor.hpp"

namespace causal::detail {

/// Runs what it is given by `run_in`, in order, on one of the library's
/// threads.
class task_runner final : public service_actor {
public:
  task_runner(caf::actor_config& cfg, std::shared_ptr<runtime> home, lane on)
    : service_actor(cfg, std::move(home), on) {}

  const char* name() const override { return "causal.tasks"; }

  caf::behavior make_behavior() override {
    return {[](const task& x) { x.run(); }};
  }

private:
  void on_end() override {}
};

} // namespace causal::detail
