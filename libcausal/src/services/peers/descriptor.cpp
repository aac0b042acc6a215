#include "causal/cluster/peer.hpp"
#include "core/service_descriptor.hpp"
#include "services/peers/retirement_service.hpp"

namespace causal::detail {

namespace {

class descriptor final : public service_descriptor {
  void add_types(caf::actor_system_config& cfg) const override {
    register_types<peer, peer_list>();
    announce_types<peer, peer_list>(cfg);
  }

  void connect(runtime& home, network& net) const override {
    auto& retirements = home.shared<retirement_service>();
    retirements.attach(home);
    net.attach(retirement_topic, retirements);
  }
};

} // namespace

const service_descriptor* peers_descriptor() {
  return new descriptor;
}

} // namespace causal::detail
