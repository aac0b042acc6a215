#include "causal/metrics.hpp"
#include "causal/timesync/timesync_actor.hpp"
#include "core/service_descriptor.hpp"
#include "services/timesync/time_service.hpp"
#include "services/timesync/timesync_meters.hpp"

namespace causal::detail {

namespace {

class descriptor final : public service_descriptor {
  void add_types(caf::actor_system_config& cfg) const override {
    register_types<time_estimate>();
    announce_types<time_estimate>(cfg);
  }

  void start(runtime& home) const override { home.shared<timesync_meters>(); }

  void connect(runtime& home, network& net) const override {
    auto& time = home.shared<time_service>();
    time.attach(home);
    net.attach(time_topic, time);
  }

  void report(runtime& home, metrics& x) const override {
    const auto& meters = home.shared<timesync_meters>();
    x.clock_offset = meters.clock_offset.time();
  }
};

} // namespace

const service_descriptor* timesync_descriptor() {
  return new descriptor;
}

} // namespace causal::detail
