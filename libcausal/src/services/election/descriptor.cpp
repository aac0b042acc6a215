#include "causal/election/leadership.hpp"
#include "causal/metrics.hpp"
#include "core/service_descriptor.hpp"
#include "services/election/election_meters.hpp"
#include "services/election/election_service.hpp"

namespace causal::detail {

namespace {

class descriptor final : public service_descriptor {
  void add_types(caf::actor_system_config& cfg) const override {
    register_types<leadership, resign_atom>();
    announce_types<leadership>(cfg);
  }

  void start(runtime& home) const override { home.shared<election_meters>(); }

  void connect(runtime& home, network& net) const override {
    auto& elections = home.shared<election_service>();
    elections.attach(home, home.shared_net());
    net.attach(election_topic, elections);
  }

  void report(runtime& home, metrics& x) const override {
    const auto& meters = home.shared<election_meters>();
    x.leaders_elected = meters.leaders_elected.count();
    x.election_time = meters.election_time.time();
  }
};

} // namespace

const service_descriptor* election_descriptor() {
  return new descriptor;
}

} // namespace causal::detail
