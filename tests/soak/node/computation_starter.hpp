#pragma once

#include "soak/node/contacts.hpp"
#include "soak/node/say.hpp"

namespace soak {

/// Begins one computation after another. They have no deadline, so one that is
/// never reported stops it for good.
class computation_starter final : public causal::event_based_actor {
public:
  computation_starter(caf::actor_config& cfg, const incarnation& own,
                      caf::actor first)
    : event_based_actor(cfg), latest_{own}, first_(std::move(first)) {}

  caf::behavior make_behavior() override {
    using algorithm = causal::termination_algorithm;
    for (auto x : {algorithm::weight_throwing, algorithm::snapshot,
                   algorithm::spanning_tree}) {
      causal::termination_options options;
      options.algorithm = x;
      detectors_.push_back(causal::spawn_termination_actor(system(), options));
    }
    wake_in(this, pace);
    return {[this](caf::tick_atom) { begin(); }};
  }

private:
  static constexpr auto pace = 400ms;

  void begin() {
    auto begun = soak::now();
    const auto& detector
      = detectors_.at(++latest_.count % termination_algorithms);
    auto first_job = [this] {
      mail(causal::run_atom_v, latest_.origin.name, latest_.count, job_depth)
        .send(first_);
    };
    causal::compute(this, detector, first_job)
      .then(
        [this, begun](const causal::termination_report& report) {
          say(ending{latest_, begun, report.messages});
          wake_in(this, pace);
        },
        [this](const caf::error& why) {
          if (why != causal::errc::node_lost)
            say(complaint{causal::describe(why)});
          wake_in(this, pace);
        });
  }

  serial latest_;
  caf::actor first_;
  std::vector<caf::actor> detectors_;
};

} // namespace soak
