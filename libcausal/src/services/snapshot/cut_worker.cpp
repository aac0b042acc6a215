#include "services/snapshot/cut_worker.hpp"

#include "compat/system.hpp"

namespace causal::detail {

caf::behavior cut_worker::make_behavior() {
  return {
    [](const task& x) { x.run(); },
    [this](caf::update_atom) { step(); },
    [this](caf::tick_atom) {
      ticking_ = false;
      step();
    },
  };
}

void cut_worker::begin(job x) {
  job_ = std::move(x);
  phase_ = phase::draining;
  start_ = clock().now();
  step();
}

void cut_worker::seal(std::vector<caf::actor_id> awaited) {
  awaited_ = std::move(awaited);
  phase_ = phase::sealed;
  step();
}

void cut_worker::step() {
  if (!job_ || phase_ == phase::waiting)
    return;
  if (!job_->records->step()) {
    if (auto age = clock().now() - start_; age >= job_->timeout) {
      job_->on_timeout(
        job_->records->describe_stragglers(" on " + home().net()->self().name));
      abandon();
    } else if (!std::exchange(ticking_, true)) {
      tick_after(*this, recheck_after(age));
    }
  } else if (phase_ == phase::draining) {
    phase_ = phase::waiting;
    job_->on_drained();
  } else {
    job_->on_finished(job_->records->finish(std::move(awaited_)), baselines_);
    abandon();
  }
}

} // namespace causal::detail
