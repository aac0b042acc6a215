#pragma once

#include "compat/io.hpp"
#include "net/session_manager.hpp"

namespace causal::detail {

/// CAF's middleman, with a `gateway` in the place of its protocol broker.
class node_module final : public caf::io::middleman {
public:
  /// With a `problem`, the node stays offline and the services refuse to work.
  node_module(caf::actor_system& sys, caf::error problem)
    : caf::io::middleman(sys),
      backend_(multiplexer_argument(sys)),
      problem_(std::move(problem)) {}

  caf::io::network::multiplexer& backend() override { return backend_; }

  void init(caf::actor_system_config& cfg) override;

  void start() override;

  void stop() override;

private:
  /// Returns the port.
  caf::expected<uint16_t> listen(const endpoint& address);

  /// Runs `f` in the gateway, after all that waits there.
  void wait_for(std::function<void()> f);

  /// Runs `f` on the network thread, outside any actor, and waits for it.
  void run_on_backend(std::function<void()> f);

  /// Ends the gateway, and waits until its connections are closed.
  void close_connections();

  caf::io::network::default_multiplexer backend_;
  caf::error problem_;
  std::shared_ptr<session_manager> manager_;
  caf::actor gateway_;
  caf::actor drain_;
  caf::timespan shutdown_timeout_{};
  /// Connects to peers. The application's own connections are made by another
  /// actor, so that these cannot hold them up.
  caf::actor connector_;
};

} // namespace causal::detail
