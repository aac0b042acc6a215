#pragma once

#include "services/ordering/protocol/endpoint_context.hpp"

#include <algorithm>

namespace causal::detail {

/// Passes the latest decision on to each endpoint that it concerns, until that
/// is known to have it. Every endpoint that installs a view does this, so the
/// decision arrives even if its proposer is lost.
class decision_relay {
public:
  using endpoint_map = std::map<origin_id, endpoint_incarnation>;

  /// Sends `x` to all of `receivers`.
  decision_relay(endpoint_context& context, view_decision x,
                 endpoint_map receivers)
    : context_(&context),
      decision_(std::move(x)),
      pending_(std::move(receivers)) {
    for (const auto& entry : pending_)
      send_to(entry.first);
  }

  /// The endpoints that may lack the decision.
  const endpoint_map& pending() const noexcept { return pending_; }

  /// Does nothing unless `node` is pending.
  void send_to(origin_id node) const {
    if (auto at = pending_.find(node); at != pending_.end())
      context_->post(node, at->second, packets::install{decision_});
  }

  /// `node` has sent a packet from the new view, and so has the decision.
  void confirm(origin_id node, endpoint_incarnation x) {
    if (auto at = pending_.find(node); at != pending_.end() && at->second == x)
      pending_.erase(at);
  }

  /// `node` is in incarnation `x`, so an earlier one needs nothing any more.
  void forget_before(origin_id node, endpoint_incarnation x) {
    if (auto at = pending_.find(node); at != pending_.end() && at->second < x)
      pending_.erase(at);
  }

  /// Tells whether each pending endpoint is lost.
  bool is_exhausted() const {
    return std::all_of(pending_.begin(), pending_.end(), [this](auto& x) {
      return context_->links.is_lost(x.first);
    });
  }

private:
  endpoint_context* context_;
  view_decision decision_;
  endpoint_map pending_;
};

} // namespace causal::detail
