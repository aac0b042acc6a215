#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>

namespace causal {

/// The order in which the members of a group handle its messages.
enum class group_order : uint8_t {
  /// A message comes after all whose sends happened before its own, and waits
  /// for no other.
  causal,
  /// All members handle the same sequence, which is also causal.
  total,
};

std::string to_string(group_order x);

bool from_string(std::string_view text, group_order& x);

/// Whether a member takes part in its group now.
enum class group_status : uint8_t {
  /// It handles the group's messages, and may send.
  active,
  /// Its node cannot reach a majority, so it neither handles nor sends any.
  stalled,
  /// The group has gone on without its node. It is coming back as a newcomer.
  rejoining,
  /// It has been refused, or cannot follow the group, and is out for good.
  ended,
};

std::string to_string(group_status x);

struct group_options {
  /// The actors that give the same name here are one group.
  std::string group = "default";
  /// The name of this member. Defaults to the actor's enrolled name, or its ID.
  std::string member;
  /// All members must give the same.
  group_order order = group_order::total;
  /// How many of this member's messages may be on their way or held back.
  size_t max_held = 10'000;
  /// How long a lost node may take to come back before the group goes on
  /// without it. The latest member to join sets it for its node.
  std::chrono::nanoseconds grace = std::chrono::seconds{2};
};

namespace detail {

constexpr size_t max_group_members = 1024;

constexpr size_t max_group_nodes = 32;

constexpr size_t max_group_name_size = 1024;

/// For one message, and for all that one node has on its way in a group.
constexpr size_t max_group_bytes = size_t{8} << 20U;

/// Says which option is out of range, or returns an empty string.
std::string flaw_in(const group_options& x);

} // namespace detail

} // namespace causal
