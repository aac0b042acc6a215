#include "core/service_descriptor.hpp"
#include "services/restore/restore_service.hpp"

namespace causal::detail {

namespace {

class descriptor final : public service_descriptor {
  void connect(runtime& home, network& net) const override {
    net.attach(restore_topic, home.shared<restore_service>());
  }
};

} // namespace

const service_descriptor* restore_descriptor() {
  return new descriptor;
}

} // namespace causal::detail
