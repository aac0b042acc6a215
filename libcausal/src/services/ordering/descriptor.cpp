#include "causal/metrics.hpp"
#include "causal/ordering/group_view.hpp"
#include "core/service_descriptor.hpp"
#include "services/ordering/group_service.hpp"
#include "services/ordering/ordering_meters.hpp"

namespace causal::detail {

namespace {

class descriptor final : public service_descriptor {
  void add_types(caf::actor_system_config& cfg) const override {
    register_types<group_view>();
    announce_types<group_view>(cfg);
  }

  void start(runtime& home) const override { home.shared<ordering_meters>(); }

  void connect(runtime& home, network& net) const override {
    auto& groups = home.shared<group_service>();
    groups.attach(home.shared_net());
    net.attach(group_topic, groups);
  }

  void report(runtime& home, metrics& x) const override {
    const auto& meters = home.shared<ordering_meters>();
    x.messages_held_back = meters.messages_held_back.count();
    x.sends_refused = meters.sends_refused.count();
  }
};

} // namespace

const service_descriptor* ordering_descriptor() {
  return new descriptor;
}

} // namespace causal::detail
