#pragma once

#include "services/termination/protocol/counting_detector.hpp"

#include <set>

namespace causal::detail {

/// Huang's algorithm. A node that goes idle asks all others for a snapshot, in
/// a request with its logical time. A node agrees only if it is idle and knows
/// of no later time, so only the last to go idle hears from all.
///
/// A node may agree while a message of its own is still in flight, which the
/// textbook overlooks. So the agreements add up the balances, which must come
/// to zero. Not all nodes have links to each other, so the requests spread
/// along the tree, and the agreements gather on their way back.
class idle_poll final : public counting_detector {
public:
  idle_poll(link_id parent, sender send, origin_id self)
    : counting_detector(parent, std::move(send)), self_(self) {}

private:
  struct round {
    /// Zero on the node that has begun it.
    link_id asker{};
    std::set<link_id> awaited;
    control_signal agreement;
  };

  void on_idle() override { agree({++clock_, self_}, {}); }

  void on_message() override { round_.reset(); }

  void on_signal(link_id from, const control_signal& x) override;

  void agree(idle_time when, link_id asker);

  void finish_round();

  origin_id self_;
  idle_time latest_{};
  std::optional<round> round_;
};

} // namespace causal::detail
