#pragma once

#include "core/service_actor.hpp"
#include "services/snapshot/collector.hpp"

namespace causal::detail {

/// Does the slow work of a node's cut, which the network thread has opened:
/// it visits the actors, and serializes what they have recorded.
///
/// Other threads reach it through `run_in`.
class cut_worker final : public service_actor {
public:
  struct job {
    std::shared_ptr<collector> records;
    caf::timespan timeout{};
    /// The callbacks run in this actor. `on_drained` says that all local actors
    /// have passed the cut. The worker then waits for `seal`, collects the
    /// white messages that have come meanwhile, and calls `on_finished`.
    std::function<void()> on_drained;
    std::function<void(snapshot_part, sent_baselines&)> on_finished;
    std::function<void(const std::string& cause)> on_timeout;
  };

  cut_worker(caf::actor_config& cfg, std::shared_ptr<runtime> home, caf::unit_t)
    : service_actor(cfg, std::move(home), lane::bulk) {}

  const char* name() const override { return "causal.cut"; }

  caf::behavior make_behavior() override;

  void begin(job x);

  /// No more white messages will come from other nodes.
  void seal(std::vector<caf::actor_id> awaited);

  void abandon() { job_.reset(); }

  sent_baselines& baselines() noexcept { return baselines_; }

private:
  enum class phase { draining, waiting, sealed };

  void on_end() override {
    abandon();
    baselines_ = {};
  }

  void step();

  std::optional<job> job_;
  sent_baselines baselines_;
  phase phase_ = phase::draining;
  std::vector<caf::actor_id> awaited_;
  caf::actor_clock::time_point start_;
  bool ticking_ = false;
};

} // namespace causal::detail
