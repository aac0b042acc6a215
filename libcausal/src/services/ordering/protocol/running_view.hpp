#pragma once

#include "services/ordering/protocol/endpoint_context.hpp"

namespace causal::detail {

/// An endpoint's normal operation in one view: it exchanges the members'
/// messages, and transfers states to newcomers.
///
/// A view change **freezes** it. It then neither sends nor takes messages, so
/// what it reports to the proposer stays true. Members may go on sending, and
/// their messages are deferred to the next view.
class running_view {
public:
  running_view(endpoint_context& context, size_t own_rank)
    : context_(&context),
      rank_(own_rank),
      log_(context.members, context.view, own_rank) {}

  /// Tells the members of the view, and sends what was deferred to it.
  void start();

  size_t rank() const noexcept { return rank_; }

  message_log& log() noexcept { return log_; }

  size_t held_back() const noexcept { return log_.held_back(); }

  bool is_frozen() const noexcept { return is_frozen_; }

  void freeze() noexcept { is_frozen_ = true; }

  // -- for members: see `group_endpoint` --------------------------------------

  group_message address(local_member_id from, member_number to,
                        group_past& past, wall_time now);

  void provide_state(state_request request, std::shared_ptr<group_payload> x);

  /// Follows a change in which of the local members have their state.
  void update_state_status();

  // -- for the network --------------------------------------------------------

  /// Returns false if `x` breaks the protocol.
  bool on_batch(size_t from, packets::batch& x);

  void on_state_transfer(const group_message& state);

  /// Sends again what the endpoint with `rank` has not acknowledged.
  void on_link_up(size_t rank);

  bool has_due_batches() const noexcept {
    return !is_frozen_ && log_.has_due_batches();
  }

  void post_due_batches();

  bool needs_ticks() const noexcept {
    return !is_frozen_ && log_.owes_acknowledgements();
  }

  void tick() noexcept { log_.make_acknowledgements_due(); }

private:
  endpoint_context* context_;
  size_t rank_;
  message_log log_;
  /// The states sent to each rank, until it says that it awaits no more.
  std::multimap<size_t, group_message> state_transfers_;
  bool is_frozen_ = false;
};

} // namespace causal::detail
