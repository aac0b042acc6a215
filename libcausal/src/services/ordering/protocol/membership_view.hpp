#pragma once

#include "causal/clock/actor_uid.hpp"
#include "causal/ordering/group_options.hpp"
#include "services/ordering/protocol/group_ids.hpp"

#include <bitset>
#include <optional>
#include <vector>

namespace causal::detail {

/// What all nodes of a group know of one member.
struct member_info {
  enum class admission : uint8_t {
    present,
    /// It has left, but has sent messages that belong to the next view.
    leaving,
    /// Refused, since its name is taken. It is listed for one view, from which
    /// its node learns that.
    duplicate,
    /// Refused in the same way, since the group is full.
    surplus,
  };

  bool is_present() const noexcept { return status == admission::present; }

  local_member_id local_id{};
  std::string name;
  /// Whether it has joined with a state, which it replicates.
  bool has_state = false;
  /// Whether that state has yet to be set to another member's.
  bool needs_state = false;
  /// Zero until it is admitted.
  member_number id{};
  admission status = admission::present;
};

/// One node's endpoint in a group, with the members that live on that node.
struct endpoint_info {
  origin_id node{};
  endpoint_incarnation incarnation{};
  /// The node's name, which is its address if it listens.
  std::string name;
  std::vector<member_info> members;
};

/// Some endpoints of a view, by rank.
using endpoint_set = std::bitset<max_group_nodes>;

/// Who is in one view of a group. An endpoint's **rank** is its index in
/// `endpoints`.
struct membership_view {
  std::optional<size_t> rank_of(origin_id node) const noexcept;

  /// The rank of the endpoint that has `member`.
  std::optional<size_t> rank_hosting(member_number member) const noexcept;

  /// Finds a present member by its name.
  std::optional<member_number> id_of(const std::string& name) const noexcept;

  /// The present members, the oldest first.
  std::vector<const member_info*> members() const;

  /// Tells whether no node or member is there twice, and no endpoint is empty.
  bool is_valid() const;

  /// Tells whether each of `infos` is new, or of the endpoint with `rank`.
  bool allows(const std::vector<member_info>& infos,
              std::optional<size_t> rank) const;

  /// Tells whether `some` has more than half of the members, or just half with
  /// the oldest one. Any two such sets share an endpoint.
  bool is_majority(endpoint_set some) const noexcept;

  /// Who gives its state to a newcomer at the endpoint with `rank`: a member on
  /// the same node, or else the oldest. Null if nobody has the state.
  const member_info* donor_for(size_t rank) const;

  /// Makes the next view from `next`, whose new members get IDs or are refused.
  membership_view next_view(std::vector<endpoint_info> next) const;

  group_id group{};
  view_number number{};
  group_order order{};
  /// The highest ID given out so far.
  member_number last_member{};
  std::vector<endpoint_info> endpoints;
};

} // namespace causal::detail
