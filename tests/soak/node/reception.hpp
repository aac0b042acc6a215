#pragma once

#include "soak/node/contacts.hpp"

namespace soak {

/// Spawns an actor for each request, as a server would. Each calls on the
/// ledger, whose payments spread its entry to all nodes, until it is long gone.
class reception final : public causal::event_based_actor {
public:
  reception(caf::actor_config& cfg, caf::actor ledger)
    : event_based_actor(cfg), ledger_(std::move(ledger)) {}

  caf::behavior make_behavior() override {
    wake_in(this, pace);
    return {[this](caf::tick_atom) {
      for (size_t i = 0; i < guests_at_once; ++i)
        spawn(guest, ledger_);
      wake_in(this, pace);
    }};
  }

private:
  static constexpr auto pace = 20ms;
  static constexpr size_t guests_at_once = 40;

  static void guest(causal::event_based_actor* self, const caf::actor& ledger) {
    self->mail(caf::ok_atom_v).send(ledger);
  }

  caf::actor ledger_;
};

} // namespace soak
