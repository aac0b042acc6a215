#pragma once

#include "causal/compat/io.hpp"
#include "causal/net/switchboard.hpp"

namespace causal::detail {

/// CAF's middleman, with a `gateway` in the place of its protocol broker.
class node_module final : public caf::io::middleman {
public:
  using service_installer
    = void (*)(runtime&, const std::shared_ptr<switchboard>&);

  node_module(caf::actor_system& sys, service_installer install)
    : caf::io::middleman(sys),
      backend_(multiplexer_argument(sys)),
      install_(install) {}

  caf::io::network::multiplexer& backend() override { return backend_; }

  void init(caf::actor_system_config& cfg) override;

  void start() override;

  void stop() override;

private:
  /// Returns the port.
  caf::expected<uint16_t> listen(const endpoint& address);

  /// Runs `f` on the network thread, after all that waits there.
  void wait_for(std::function<void()> f);

  caf::io::network::default_multiplexer backend_;
  service_installer install_;
  std::shared_ptr<switchboard> board_;
  caf::actor gateway_;
  /// The application's calls go through another, which these cannot hold up.
  caf::actor connector_;
};

} // namespace causal::detail
