#pragma once

#include "soak/node/contacts.hpp"
#include "soak/node/say.hpp"

namespace soak {

/// Multicasts numbered updates in total order, and reports each that it gets.
///
/// An update has the handles of its node's ledger and worker. That is how those
/// find each other, also after a restart or a new connection.
class replica final : public causal::event_based_actor {
public:
  replica(caf::actor_config& cfg, incarnation own, caf::actor own_ledger,
          caf::actor own_worker)
    : event_based_actor(cfg),
      own_(std::move(own)),
      ledger_(std::move(own_ledger)),
      worker_(std::move(own_worker)) {}

  caf::behavior make_behavior() override {
    causal::group_options options;
    options.group = "soak";
    options.member = own_.name;
    options.order = causal::group_order::total;
    options.grace = group_grace;
    group_ = causal::join_group(this, options, position_);
    wake_in(this, pace);
    return {
      [this](caf::tick_atom) {
        send_update();
        wake_in(this, pace);
      },
      [this](caf::update_atom, const std::string& from, uint64_t count,
             caf::timespan sent, const caf::actor& its_ledger,
             const caf::actor& its_worker) {
        say(delivery{++position_, {{from}, count}, instant{sent}});
        if (its_ledger && its_worker) {
          mail(caf::add_atom_v, from, its_ledger).send(ledger_);
          mail(caf::add_atom_v, from, its_worker).send(worker_);
        }
      },
      [](const causal::group_view& x) { report(x); },
    };
  }

private:
  static constexpr auto pace = 250ms;

  void send_update() {
    auto problem = group_.multicast(
      caf::update_atom_v, own_.name, sent_ + 1,
      caf::timespan{soak::now().time_since_epoch()}, ledger_, worker_);
    if (!problem)
      ++sent_;
    else if (problem != causal::errc::node_lost)
      say(complaint{causal::describe(problem)});
  }

  static void report(const causal::group_view& x) {
    using status = causal::group_status;
    if (x.status == status::ended)
      return say(complaint{causal::describe(x.problem)});
    view result{x.active()                    ? member_status::active
                : x.status == status::stalled ? member_status::stalled
                                              : member_status::rejoining};
    for (const auto& name : x.members)
      result.members.push_back({name});
    say(std::move(result));
  }

  incarnation own_;
  caf::actor ledger_;
  caf::actor worker_;
  causal::ordered_group group_;
  uint64_t sent_ = 0;
  /// The state that a newcomer gets: how many updates have been applied.
  uint64_t position_ = 0;
};

} // namespace soak
