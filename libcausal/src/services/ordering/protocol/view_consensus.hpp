#pragma once

#include "services/ordering/protocol/group_packet.hpp"

#include <map>

namespace causal::detail {

using join_request_map = std::map<origin_id, packets::join_request>;

/// One endpoint's part in agreeing on the decision that ends a view.
///
/// Endpoints may differ on who is lost, and the one that proposes may be lost
/// midway. So this is single-decree Paxos: any endpoint may lead a ballot, and
/// once a majority has accepted a decision, each later ballot proposes the
/// same. This class has the rules, and `view_change` the timers and the sends.
class view_consensus {
public:
  /// `view` must outlive this object.
  view_consensus(const membership_view& view, size_t own_rank) noexcept
    : view_(&view), own_(own_rank) {}

  /// The highest ballot that this endpoint has heard of.
  paxos_ballot latest() const noexcept { return latest_; }

  /// Returns false if `x` is outdated. A higher ballot ends this endpoint's.
  bool follow(paxos_ballot x);

  // -- as an acceptor, after `follow` -----------------------------------------

  const auto& accepted() const noexcept { return accepted_; }

  void accept(packets::proposal x) {
    accepted_ = {x.ballot, std::move(x.what)};
  }

  // -- as the proposer --------------------------------------------------------

  packets::prepare begin();

  /// Returns false if `x` breaks the protocol.
  bool add(size_t from, packets::promise x);

  /// Returns the proposal, once: when all of `awaited` and a majority have
  /// promised. It admits the nodes of `join_requests` that `may_join`.
  std::optional<packets::proposal>
  propose(endpoint_set awaited, const join_request_map& join_requests);

  /// Returns the decision when a majority has accepted it.
  std::optional<view_decision> add(size_t from, packets::accepted x);

private:
  /// A ballot that this endpoint leads.
  struct attempt {
    std::map<size_t, packets::promise> promises;
    endpoint_set promised;
    std::optional<view_decision> proposed;
    endpoint_set acceptors;
  };

  bool leads(paxos_ballot x) const noexcept {
    return own_attempt_ && x == latest_;
  }

  /// By rank, the messages that some but not all of those that promised have.
  std::vector<message_range> final_messages() const;

  std::vector<endpoint_info>
  next_endpoints(const join_request_map& join_requests) const;

  const membership_view* view_;
  size_t own_;
  paxos_ballot latest_;
  std::optional<std::pair<paxos_ballot, view_decision>> accepted_;
  std::optional<attempt> own_attempt_;
};

/// Tells whether the sender of `x` has a link to each of `endpoints`, and the
/// group can take another node.
bool may_join(const packets::join_request& x,
              const std::vector<endpoint_info>& endpoints);

} // namespace causal::detail
