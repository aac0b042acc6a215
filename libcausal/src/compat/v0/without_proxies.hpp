#pragma once

#include <caf/execution_unit.hpp>
#include <caf/proxy_registry.hpp>

namespace causal::detail {

/// A context in which each handle that is not local reads as null. This line
/// takes a null handle for another node's, and refuses it without a registry.
class without_proxies final : public caf::execution_unit,
                              private caf::proxy_registry::backend {
public:
  explicit without_proxies(caf::actor_system& sys)
    : execution_unit(&sys), registry_(sys, *this) {
    proxies_ = &registry_;
  }

  void exec_later(caf::resumable*) override {}

private:
  caf::strong_actor_ptr make_proxy(caf::node_id, caf::actor_id) override {
    return nullptr;
  }

  void set_last_hop(caf::node_id*) override {}

  caf::proxy_registry registry_;
};

} // namespace causal::detail
