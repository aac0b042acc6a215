#pragma once

#include <caf/proxy_registry.hpp>

namespace causal::detail {

/// While it lives, this thread reads the handles of other nodes as null. CAF
/// asks for a registry even to read a null handle.
class without_proxies final : private caf::proxy_registry::backend {
public:
  explicit without_proxies(caf::actor_system& sys) : proxies_(sys, *this) {
    caf::proxy_registry::current(&proxies_);
  }

  without_proxies(const without_proxies&) = delete;

  without_proxies& operator=(const without_proxies&) = delete;

  ~without_proxies() override { caf::proxy_registry::current(outer_); }

private:
  caf::strong_actor_ptr make_proxy(caf::node_id, caf::actor_id) override {
    return nullptr;
  }

  void set_last_hop(caf::node_id*) override {}

  caf::proxy_registry* outer_ = caf::proxy_registry::current();
  caf::proxy_registry proxies_;
};

} // namespace causal::detail
