#pragma once

#include "cluster/gather.hpp"
#include "services/termination/protocol/counting_detector.hpp"

namespace causal::detail {

/// Huang's termination detection by distributed snapshots.
///
/// A node that goes idle sends all others a request with its logical time. A
/// node agrees only if it is idle and knows of no later time, so only the last
/// node to go idle hears from all. That one announces the end.
///
/// Two things are added. A node may agree while a message of its own is still
/// in flight, so the agreements add up the balances, which must come to zero.
/// And not all nodes have links to each other, so the requests spread along the
/// spanning tree, and the agreements are gathered on their way back.
class huang_detector final : public counting_detector {
public:
  huang_detector(link_id parent, sender send, origin_id self)
    : counting_detector(parent, std::move(send)), self_(self) {}

private:
  /// A request that this node has agreed to, and passed on.
  struct round {
    /// Zero on the node that has made the request.
    link_id requester{};
    /// Starts with this node's balance at the moment when it agreed.
    control_signal agreement;
    gather<control_signal> others;
  };

  void on_idle() override { agree({++clock_, self_}, {}); }

  void on_message() override { round_.reset(); }

  void on_signal(link_id from, const control_signal& x) override;

  void agree(idle_time when, link_id requester);

  void finish_round();

  origin_id self_;
  /// The time of the latest request that this node has made or agreed to.
  idle_time latest_{};
  std::optional<round> round_;
};

} // namespace causal::detail
