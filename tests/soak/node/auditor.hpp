#pragma once

#include "soak/node/ledger.hpp"

namespace soak {

/// Reports one snapshot after another. A request that is never answered stops
/// it for good, which the driver sees as a lack of progress.
class auditor final : public causal::event_based_actor {
public:
  using event_based_actor::event_based_actor;

  caf::behavior make_behavior() override {
    snapshots_ = causal::spawn_snapshot_actor(system());
    wake_in(this, pace);
    return {[this](caf::tick_atom) { audit(); }};
  }

private:
  static constexpr auto pace = 1s;

  void audit() {
    auto asked = soak::now();
    mail(causal::take_atom_v)
      .request(snapshots_, caf::infinite)
      .then(
        [this, asked](const causal::snapshot& snap) {
          report(snap, asked);
          wake_in(this, pace);
        },
        [this](const caf::error& why) {
          if (why != causal::errc::node_lost && why != causal::errc::timeout)
            say(complaint{causal::describe(why)});
          wake_in(this, pace);
        });
  }

  static void report(const causal::snapshot& snap, instant asked) {
    cut result{asked};
    for (const auto& name : snap.names()) {
      auto counts = snap.state<ledger::counts>(name);
      if (!counts)
        return say(complaint{causal::describe(counts.error())});
      auto [sent, received] = *counts;
      result.ledgers.push_back({{name}, sent, received});
    }
    for (const auto& [from, to, content] : snap.in_flight())
      if (content.match_elements<caf::put_atom, std::string, uint64_t>())
        result.in_flight.push_back(
          {{{content.get_as<std::string>(1)}, content.get_as<uint64_t>(2)},
           {to}});
    say(std::move(result));
    auto verdict = causal::check_cut(snap.stamps());
    if (verdict.result == causal::consistency::inconsistent)
      say(complaint{to_string(verdict)});
  }

  caf::actor snapshots_;
};

} // namespace soak
