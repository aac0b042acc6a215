#pragma once

#include "services/ordering/protocol/endpoint_context.hpp"

namespace causal::detail {

/// Gets an endpoint into its group, or founds the group if no node runs it.
///
/// It sends a join request to all nodes, again and again. Endpoints in the
/// group admit it, but only if the request names their present view. An older
/// request may be for members that have come and gone since, and those would
/// count toward a majority without ever voting.
///
/// It founds the group only when no node is away, and each has **yielded**: has
/// replied that it is not in the group, and has no members or a lower priority
/// as founder. One round of replies is not enough, since the group can move
/// between two replies, from the node that gives the second to the one that
/// gave the first. So all must yield in two rounds in a row, each in the same
/// incarnation. None has then been in the group between the rounds, and one
/// cluster never has two groups of one name.
class group_joiner {
public:
  explicit group_joiner(endpoint_context& context) noexcept
    : context_(&context) {}

  /// The problem of members that ask for another order than the group's.
  static group_problem order_mismatch(group_order theirs);

  /// Asks all linked nodes to admit the local members. If there are none, this
  /// withdraws the earlier requests.
  void request();

  /// Replies to another node that is outside the group, too.
  void on_request(origin_id from, const packets::join_request& x);

  void on_reply(origin_id from, const group_packet& header,
                const packets::join_reply& x);

  void on_link_down(origin_id node) { yielded_.erase(node); }

  /// Tells whether a reply has shown that the group is past view `x`.
  bool is_superseded(const membership_view& x) const;

  /// Returns the first view of a new group, if this endpoint may found one.
  std::optional<view_decision> try_to_found();

  /// The endpoint has installed a view.
  void stop();

  bool needs_ticks() const noexcept { return retry_in_.has_value(); }

  void tick();

private:
  void request_from(origin_id node);

  void begin_round();

  /// Of two nodes, the one that had the state in the later view founds the
  /// group. The node's ID breaks a tie.
  std::pair<view_number, origin_id> priority() const noexcept {
    return {context_->state_view, context_->self.node};
  }

  endpoint_context* context_;
  /// Until the requests are repeated. None while it wants nothing.
  std::optional<group_ticks> retry_in_;
  uint64_t round_ = 0;
  /// The nodes that have yielded in this round, and in the round before.
  std::map<origin_id, endpoint_incarnation> yielded_;
  std::map<origin_id, endpoint_incarnation> yielded_before_;
  /// The view from which each node has last replied.
  std::map<origin_id, view_id> known_views_;
};

} // namespace causal::detail
