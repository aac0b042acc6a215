#pragma once

#include "services/snapshot/collector.hpp"
#include "services/snapshot/snapshot_source.hpp"

namespace causal::detail {

/// Takes the snapshots of a system without other nodes. It needs no wave, and
/// steps a `collector` within the snapshot actor.
class local_source final : public snapshot_source {
public:
  local_source(runtime& home, caf::local_actor& self, client& owner)
    : home_(&home), self_(&self), client_(&owner) {}

  ~local_source() override;

  void take(caf::timespan timeout, timeout_source,
            std::shared_ptr<const cut_scope> scope) override;

  void resume(bool by_tick) override;

private:
  void conclude(const caf::expected<snapshot>& result);

  runtime* home_;
  caf::local_actor* self_;
  client* client_;
  caf::timespan timeout_{};
  std::shared_ptr<collector> collector_;
  caf::actor_clock::time_point start_;
  bool ticking_ = false;
};

} // namespace causal::detail
