#include "core/service_descriptor.hpp"
#include "services/restore/restore_service.hpp"

namespace causal::detail {

namespace {

class descriptor final : public service_descriptor {
  void connect(runtime& home, network& net) const override {
    auto& restores = home.shared<restore_service>();
    restores.attach(home);
    net.attach(restore_topic, restores);
  }
};

} // namespace

const service_descriptor* restore_descriptor() {
  return new descriptor;
}

} // namespace causal::detail
