#pragma once

#include "base/bytes.hpp"
#include "causal/clock/dense_clock.hpp"
#include "causal/detail/clock/stamp_attachment.hpp"
#include "services/ordering/protocol/group_ids.hpp"

#include <vector>

namespace causal::detail {

/// Sums up the messages of one group that were sent before an event. All
/// messages of a view are delivered before the next view begins, so only those
/// of the latest view matter.
struct group_record {
  group_id group{};
  view_number view{};
  /// The highest time of those messages.
  group_time time{};
  /// When the latest of them was sent.
  wall_time touched;
  /// For causal order, the time of the latest message on each channel. Sorted.
  std::vector<std::pair<group_channel, group_time>> latest;
};

/// The messages of ordered groups that were sent before an event.
///
/// It is the attachment of the event's stamp. So it also passes through actors
/// that are in no group, and tells a member's node what to deliver first. It is
/// a null pointer until a group spans nodes. Copies share their records until
/// one of them changes.
class group_past {
public:
  /// Beyond this many, the group that has been quiet the longest is forgotten.
  static constexpr size_t max_groups = 64;

  group_past() noexcept = default;

  explicit group_past(stamp_attachment x) noexcept : records_(std::move(x)) {}

  stamp_attachment to_attachment() && noexcept { return std::move(records_); }

  bool empty() const noexcept { return !records_; }

  /// Returns null if there is none.
  const group_record* find(group_id group) const noexcept;

  void add(const group_record& x);

  void merge(const group_past& other) { records_.merge(other.records_); }

  void write(byte_buffer& out) const;

  /// Fails `in` if the bytes are malformed.
  static group_past read(byte_reader& in);

private:
  stamp_attachment records_;
};

} // namespace causal::detail
