#pragma once

#include "cluster/network.hpp"
#include "core/runtime.hpp"

#include <deque>
#include <map>

namespace causal::detail {

constexpr topic retirement_topic{8};

/// Tells the neighbours which actors are retired, that is, ended so long ago
/// that vectors may forget them. It sends the whole set at each heartbeat at
/// which that has changed. Without this, a server would keep a vector entry for
/// each short-lived actor of its clients.
///
/// A node that stops cannot report its own last actors. But they ended before
/// any actor of the next run at the same address began. So once an actor of
/// that run is retired, all actors of the earlier runs are retired too.
class retirement_service final : public node_service {
public:
  /// Beyond this many, a member's earliest runs stay in the vectors.
  static constexpr size_t max_earlier_runs = 1024;

  /// Called once, before the network starts.
  void attach(runtime& home) { home_ = &home; }

  void on_up(link_id link, const node_identity& identity) override;

  void on_down(link_id link, const std::string&) override;

  void on_tick() override;

  bool on_control_message(link_id, byte_reader& message) override;

private:
  struct neighbour {
    origin_id origin{};
    std::shared_ptr<const actor_spans> last_sent;
  };

  /// One member's runs that are not retired, the present one last.
  using run_history = std::deque<origin_id>;

  void update_run_histories();

  void retire_earlier_runs();

  void send_to_neighbours();

  runtime* home_ = nullptr;
  std::map<link_id, neighbour> neighbours_;
  /// By address.
  std::map<std::string, run_history> members_;
};

} // namespace causal::detail
