#include "causal/explain/explanation.hpp"
#include "core/service_descriptor.hpp"
#include "services/explain/survey_service.hpp"

namespace causal::detail {

namespace {

class descriptor final : public service_descriptor {
  void add_types(caf::actor_system_config& cfg) const override {
    register_types<explanation, explain_atom>();
    announce_types<explanation>(cfg);
  }

  void connect(runtime& home, network& net) const override {
    auto& surveys = home.shared<survey_service>();
    surveys.attach(home, home.shared_net());
    net.attach(survey_topic, surveys);
  }
};

} // namespace

const service_descriptor* explain_descriptor() {
  return new descriptor;
}

} // namespace causal::detail
