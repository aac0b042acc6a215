#pragma once

#include "causal/clock/dense_clock.hpp"
#include "causal/detail/base/bytes.hpp"
#include "causal/detail/base/shared_node.hpp"

#include <vector>

namespace causal::detail {

/// One life of an ordered group, from its founding until its last member goes.
enum class group_id : uint64_t {};

/// Counts a group's changes of membership.
enum class view_number : uint64_t {};

constexpr view_number successor(view_number x) noexcept {
  return view_number{static_cast<uint64_t>(x) + 1};
}

/// Grows with each member that a group admits.
enum class member_number : uint64_t {};

/// The receiver of a multicast.
constexpr member_number everyone{};

/// A group's own Lamport counter. It moves when a message arrives, whereas an
/// actor's clocks wait for the handler.
enum class group_time : uint64_t {};

/// The sender and the receiver.
using group_channel = std::pair<member_number, member_number>;

/// What an event's past has of one group. All messages of a view are delivered
/// before the next begins, so only the latest view matters.
struct group_record {
  group_id group{};
  view_number view{};
  group_time time{};
  /// When the latest of those messages was sent.
  wall_time touched;
  /// For causal order, the latest message on each channel. Sorted.
  std::vector<std::pair<group_channel, group_time>> latest;
};

struct group_records;

void destroy_group_records(shared_node* x) noexcept;

/// The messages of ordered groups that were sent before an event.
///
/// It travels with the event's stamp, also through actors that are in no group,
/// and so tells a member what must be delivered first. It is one null pointer
/// until a group spans nodes.
class group_past {
public:
  /// Beyond this many, the group that has been quiet the longest is forgotten.
  static constexpr size_t max_groups = 64;

  bool empty() const noexcept { return !records_; }

  bool same_as(const group_past& other) const noexcept {
    return records_.same_as(other.records_);
  }

  /// Returns null if there is none.
  const group_record* find(group_id group) const noexcept;

  void add(const group_record& x);

  void merge(const group_past& other) {
    if (other.records_ && !other.records_.same_as(records_))
      merge_records(other);
  }

  void write(byte_buffer& out) const;

  static group_past read(byte_reader& in);

private:
  void merge_records(const group_past& other);

  bool covers(const group_past& other) const;

  /// Returns the records, which are then this object's alone.
  std::vector<group_record>& edit();

  node_ptr<group_records, destroy_group_records> records_;
};

} // namespace causal::detail
