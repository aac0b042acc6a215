#pragma once

// Nodes within the test's own process, over real sockets on loopback.

#include "support/state_holder.hpp"

#include <local_nodes/reserved_port.hpp>

#include <caf/io/all.hpp>

namespace test {

using local_nodes::reserved_port;

/// Puts quick heartbeats, and a timeout that no load reaches, before `options`.
std::vector<std::string> with_test_timing(std::vector<std::string> options);

void parse_options(caf::actor_system_config& cfg,
                   std::vector<std::string> options);

/// Loads the plugin, with `options` as on a command line.
configure with_plugin(const std::vector<std::string>& options = {});

/// Loads CAF's own middleman, and of the library only the types and options.
configure without_plugin();

/// The options for a node that listens at `own` and has `peers`.
std::vector<std::string> at(const reserved_port& own,
                            const std::vector<std::string>& peers = {});

std::vector<std::string> operator+(std::vector<std::string> xs, std::string x);

/// Asks `is_so` until it says yes.
void eventually(const std::function<bool()>& is_so);

/// A system with a middleman.
class node : public snapshot_harness {
public:
  explicit node(const configure& setup = with_plugin())
    : snapshot_harness(setup) {}

  explicit node(const std::vector<std::string>& options)
    : node(with_plugin(options)) {}

  /// Spawns a `state_holder` that lives as long as the node.
  template <class T>
  caf::actor keep(const std::string& name, T value) {
    return kept_.emplace_back(snapshot_harness::keep(name, std::move(value)));
  }

  /// Returns the port.
  uint16_t publish(const caf::actor& x);

  caf::actor connect(uint16_t port);

  /// Returns this node's handle for an actor of `owner`.
  caf::actor import(node& owner, const caf::actor& x) {
    return connect(owner.publish(x));
  }

  causal::peer_list peer_list() {
    return ask<causal::peer_list>(peers, caf::get_atom_v);
  }

  /// Waits until the peer `name` is up, or is not.
  causal::peer await_peer(const std::string& name, bool up = true);

  caf::expected<causal::termination_report> compute(const caf::actor& first,
                                                    caf::message work);

  caf::actor peers = causal::spawn_peers_actor(sys);
  caf::actor detector = causal::spawn_termination_actor(sys);

private:
  std::vector<caf::actor> kept_;
};

} // namespace test
