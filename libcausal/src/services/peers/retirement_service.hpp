#pragma once

#include "cluster/network.hpp"
#include "core/runtime.hpp"

#include <deque>
#include <map>

namespace causal::detail {

constexpr topic retirement_topic{8};

/// Tells the neighbours, at each heartbeat with news, which actors are long
/// gone. Without that, a server would keep an entry for each short-lived actor
/// of its clients.
///
/// A node cannot say that of its own last actors. But they have ended before
/// any actor of the next run at its address, and are long gone once one of
/// those is.
class retirement_service final : public node_service {
public:
  /// Beyond this many, a member's earliest runs stay in the vectors.
  static constexpr size_t max_earlier_runs = 1024;

  /// Called once, before the network starts.
  void attach(runtime& home) { home_ = &home; }

  void on_up(link_id link, const node_identity& card) override;

  void on_down(link_id link, const std::string&) override;

  void on_tick() override;

  bool on_control_message(link_id, byte_reader& letter) override;

private:
  struct neighbour {
    origin_id origin{};
    std::shared_ptr<const actor_spans> told;
  };

  /// One member's runs that are not long gone, the present one last.
  using lineage = std::deque<origin_id>;

  void follow_members();

  void bury_earlier_runs();

  void tell_neighbours();

  runtime* home_ = nullptr;
  std::map<link_id, neighbour> neighbours_;
  /// By address.
  std::map<std::string, lineage> members_;
};

} // namespace causal::detail
