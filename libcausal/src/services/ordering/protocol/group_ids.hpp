#pragma once

// The numbers that name things in an ordered group.

#include <cstdint>
#include <utility>

namespace causal::detail {

/// Names a group from its founding until its last member goes. A group that is
/// founded again under the same name has another ID.
enum class group_id : uint64_t {};

/// Counts a group's changes of membership.
enum class view_number : uint64_t {};

constexpr view_number successor(view_number x) noexcept {
  return view_number{static_cast<uint64_t>(x) + 1};
}

/// Names one view among those of all groups.
using view_id = std::pair<group_id, view_number>;

/// Names a member in its group. Grows with each member that the group admits.
enum class member_number : uint64_t {};

/// The receiver of a multicast.
constexpr member_number everyone{};

/// Names a member within its node, also before the group has admitted it.
enum class local_member_id : uint64_t {};

/// Grows each time that a node's endpoint starts over in a group, so that
/// packets for its former self can be told apart. Never zero.
enum class endpoint_incarnation : uint64_t {};

/// A group's own Lamport counter. It moves when a message arrives at a node,
/// whereas an actor's clocks wait for the handler.
enum class group_time : uint64_t {};

/// The sender and the receiver of a message.
using group_channel = std::pair<member_number, member_number>;

} // namespace causal::detail
