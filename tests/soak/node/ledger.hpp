#pragma once

#include "soak/node/contacts.hpp"
#include "soak/node/say.hpp"

namespace soak {

/// Sends numbered payments to the other ledgers, and reports each that it gets.
class ledger final : public causal::event_based_actor {
public:
  /// How many it has sent, and how many it has received.
  using counts = std::tuple<uint64_t, uint64_t>;

  ledger(caf::actor_config& cfg, const incarnation& own)
    : event_based_actor(cfg), own_(own), payees_(own) {
    enroll(own_.name, counts_);
  }

  caf::behavior make_behavior() override {
    wake_in(this, pace);
    return {
      [this](caf::add_atom, const std::string& who, const caf::actor& payee) {
        payees_.note({who}, payee);
      },
      [this](caf::tick_atom) {
        if (!payees_.empty())
          payees_.send_to_any(this, caf::put_atom_v, own_.name,
                              ++std::get<0>(counts_));
        wake_in(this, pace);
      },
      [this](caf::put_atom, const std::string& from, uint64_t count) {
        ++std::get<1>(counts_);
        say(receipt{{{from}, count}});
      },
      [](caf::ok_atom) {},
    };
  }

private:
  static constexpr auto pace = 50ms;

  incarnation own_;
  contacts payees_;
  counts counts_;
};

} // namespace soak
