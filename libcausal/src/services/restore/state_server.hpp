#pragma once

#include "services/restore/restore_messages.hpp"

#include <set>

namespace causal::detail {

/// Makes the leader's replies to the followers that fetch states. For one
/// thread at a time, and one restore.
///
/// A round trip for each of many small states would take far longer than their
/// bytes do. Actors mostly come back together, and in the order in which they
/// were spawned. So a small state brings along those that followed it on its
/// node, up to the allowance in the request.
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
  struct follower {
    stamp_writer stamps;
    /// The states that it has been sent unasked, and has not asked for since.
    std::set<size_t> sent_ahead;
  };

  /// Orders the states by the actors that had them.
  using spawn_order = std::pair<actor_uid, size_t>;

  /// Returns the states to send along with the one that `x` asks for.
  std::vector<size_t> companions_of(const fetch_request& x);

  archive_ptr contents_;
  restore_round offer_;
  std::map<link_id, follower> followers_;
  /// The small states that no node has been sent. Made at the first fetch.
  std::optional<std::set<spawn_order>> unsent_;
};

} // namespace causal::detail
