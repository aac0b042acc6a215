#include "causal/metrics.hpp"
#include "causal/termination/termination_actor.hpp"
#include "core/service_descriptor.hpp"
#include "services/termination/termination_meters.hpp"
#include "services/termination/termination_service.hpp"

namespace causal::detail {

namespace {

class descriptor final : public service_descriptor {
  void add_types(caf::actor_system_config& cfg) const override {
    register_types<termination_report, std::vector<assignment>, run_atom,
                   quiesce_atom>();
    announce_types<termination_report, std::vector<assignment>>(cfg);
  }

  void start(runtime& home) const override {
    home.shared<termination_meters>();
  }

  void connect(runtime& home, network& net) const override {
    auto& termination = home.shared<termination_service>();
    termination.attach(home, home.shared_net());
    net.attach(termination_topic, termination);
  }

  void report(runtime& home, metrics& x) const override {
    const auto& meters = home.shared<termination_meters>();
    x.computations_open = meters.computations_open.count();
    x.computations_finished = meters.computations_finished.count();
    x.computations_failed = meters.computations_failed.count();
    x.computation_time = meters.computation_time.time();
  }
};

} // namespace

const service_descriptor* termination_descriptor() {
  return new descriptor;
}

} // namespace causal::detail
