#pragma once

#include "services/restore/restore_messages.hpp"

#include <set>

namespace causal::detail {

/// Makes the leader's replies to the followers that fetch states. For one
/// thread at a time, and one restore.
///
/// A round trip for each of many small states would take far longer than their
/// bytes do. Actors mostly come back in the order in which they were spawned,
/// either together or dealt out in turns. So a small state brings along those
/// that are likely to be claimed next, up to the allowance in the request.
class state_server {
public:
  /// A larger state is sent only to a node that asks for it.
  static constexpr uint64_t max_small_size = uint64_t{16} << 10U;

  state_server(archive_ptr contents, restore_round offer)
    : contents_(std::move(contents)), offer_(offer) {}

  restore_round offer() const noexcept { return offer_; }

  bulk_message reply(link_id to, const fetch_request& x);

  /// The reply of a node that cannot send a state.
  static bulk_message refusal(restore_round offer, const caf::error& reason);

private:
  /// Orders the states by the actors that had them.
  using spawn_order = std::pair<actor_uid, size_t>;

  struct follower {
    stamp_writer stamps;
    /// The states that it has been sent unasked, and has not asked for since.
    std::set<size_t> sent_ahead;
    /// Positions in `small_states_`: of its last request, and of its next if
    /// its claims go on as they have.
    size_t asked = 0;
    size_t expected = 0;
    /// The distance between its claims, and that of its last unexpected one. A
    /// distance must come twice to count.
    size_t stride = 1;
    size_t last_distance = 0;
  };

  /// Returns the states to send along with the one that `x` asks for.
  std::vector<size_t> companions_of(const fetch_request& x, follower& to);

  archive_ptr contents_;
  restore_round offer_;
  std::map<link_id, follower> followers_;
  /// Sorted. Made when the first of them is fetched.
  std::vector<spawn_order> small_states_;
};

} // namespace causal::detail
