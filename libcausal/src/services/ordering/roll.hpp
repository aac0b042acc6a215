#pragma once

#include "causal/detail/clock/group_past.hpp"
#include "causal/ordering/group_options.hpp"

#include <bitset>
#include <optional>

namespace causal::detail {

/// Names a member within its node, also before the group has admitted it.
enum class seat_id : uint64_t {};

/// Grows each time that a node starts afresh in a group. Never zero.
enum class station_life : uint64_t {};

struct member_card {
  enum class standing : uint8_t {
    present,
    /// It has gone, but has messages for the next view.
    leaving,
    /// These two are refused, and last for one view.
    duplicate,
    surplus,
  };

  bool is_present() const noexcept { return stands == standing::present; }

  seat_id seat{};
  std::string name;
  bool has_state = false;
  bool needs_state = false;
  /// Zero until it is admitted.
  member_number id{};
  standing stands = standing::present;
};

/// One node's part of a group.
struct station_card {
  origin_id node{};
  station_life life{};
  /// Of the node, for errors.
  std::string name;
  std::vector<member_card> members;
};

/// Stations, by their places in a roll.
using station_set = std::bitset<max_group_nodes>;

/// Who is in one view of a group.
struct roll {
  std::optional<size_t> place_of(origin_id node) const noexcept;

  /// The place of the station that has `member`.
  std::optional<size_t> home_of(member_number member) const noexcept;

  /// Finds a present member by its name.
  std::optional<member_number> id_of(const std::string& name) const noexcept;

  /// The present members, the longest-standing first.
  std::vector<const member_card*> members() const;

  /// Tells whether no node or member is there twice, and no station is empty.
  bool is_sound() const;

  /// Tells whether each of `cards` is new, or of the station at `place`.
  bool allows(const std::vector<member_card>& cards,
              std::optional<size_t> place) const;

  /// Any two such sets share a station: each has more than half of the members,
  /// or just half with the longest-standing one.
  bool is_majority(station_set some) const noexcept;

  /// Who gives its state to a newcomer of the station at `place`.
  const member_card* donor_for(size_t place) const;

  /// Makes the next roll, in which the new members of `next` have their IDs.
  roll followed_by(std::vector<station_card> next) const;

  group_id group{};
  view_number number{};
  group_order order{};
  member_number last_member{};
  std::vector<station_card> stations;
};

} // namespace causal::detail
