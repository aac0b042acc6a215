#pragma once

#include "soak/node/contacts.hpp"

namespace soak {

/// Spawns an actor for each request, as a server would. Each sends to the
/// ledger, whose payments spread its entry to all nodes, until it is retired.
class spawner final : public causal::event_based_actor {
public:
  spawner(caf::actor_config& cfg, caf::actor ledger)
    : event_based_actor(cfg), ledger_(std::move(ledger)) {}

  caf::behavior make_behavior() override {
    wake_in(this, pace);
    return {[this](caf::tick_atom) {
      for (size_t i = 0; i < spawns_per_tick; ++i)
        spawn(short_lived_actor, ledger_);
      wake_in(this, pace);
    }};
  }

private:
  static constexpr auto pace = 20ms;
  static constexpr size_t spawns_per_tick = 40;

  static void short_lived_actor(causal::event_based_actor* self,
                                const caf::actor& ledger) {
    self->mail(caf::ok_atom_v).send(ledger);
  }

  caf::actor ledger_;
};

} // namespace soak
