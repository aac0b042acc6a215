#pragma once

#include "services/ordering/protocol/running_view.hpp"
#include "services/ordering/protocol/view_consensus.hpp"

namespace causal::detail {

/// Ends one view. It watches for a reason to do so: a local member has joined
/// or left, a message is deferred, a node asks to join, or an endpoint is lost.
/// It then freezes the running view, and starts ballots of `view_consensus`
/// until one has decided. Without a majority it stalls the members instead.
class view_change {
public:
  view_change(endpoint_context& context, running_view& running) noexcept
    : context_(&context),
      running_(&running),
      consensus_(context.view, running.rank()) {}

  /// Starts or continues a ballot, if one is due. Returns false if the endpoint
  /// should give the view up: it is in a minority, and has no admitted member
  /// for which to wait.
  [[nodiscard]] bool advance();

  /// Says why the members are stalled, if they are.
  std::optional<group_problem> stall() const;

  // -- reasons for a change ---------------------------------------------------

  /// Keeps the request for the next proposal, if it counts in this view.
  void on_join_request(origin_id from, packets::join_request x);

  join_request_map take_join_requests() { return std::move(join_requests_); }

  /// The incarnation with `rank` has ended, so it gets no grace period.
  void mark_ended(size_t rank) { ended_.set(rank); }

  /// A link to another endpoint of the view is back.
  void on_link_up();

  void on_link_down(origin_id node) { join_requests_.erase(node); }

  // -- Paxos ------------------------------------------------------------------

  void on_prepare(size_t from, packets::prepare x);

  /// Returns false if `x` breaks the protocol.
  bool on_promise(size_t from, packets::promise x) {
    return consensus_.add(from, std::move(x));
  }

  void on_nack(size_t from, packets::nack x);

  void on_proposal(size_t from, packets::proposal x);

  /// Returns the decision once a majority has accepted it.
  std::optional<view_decision> on_accepted(size_t from, packets::accepted x) {
    return consensus_.add(from, x);
  }

  /// The proposer is an acceptor too, and so sends packets to itself.
  bool has_loopback() const noexcept { return !loopback_.empty(); }

  /// @pre `has_loopback()`
  group_packet::body_type take_loopback();

  bool needs_ticks() const noexcept { return ballot_in_.has_value(); }

  void tick() noexcept;

private:
  /// The endpoints that have neither ended nor used up their grace period.
  endpoint_set reachable() const;

  group_problem minority() const;

  /// Returns false, and sends a nack to `from`, if the ballot is outdated.
  bool follow(size_t from, paxos_ballot x);

  void post(size_t rank, group_packet::body_type body);

  void post_to_all(const group_packet::body_type& body);

  endpoint_context* context_;
  running_view* running_;
  view_consensus consensus_;
  /// Until this endpoint starts a ballot. None while it has no reason to.
  std::optional<group_ticks> ballot_in_;
  std::deque<group_packet::body_type> loopback_;
  join_request_map join_requests_;
  endpoint_set ended_;
  bool is_stalled_ = false;
};

} // namespace causal::detail
