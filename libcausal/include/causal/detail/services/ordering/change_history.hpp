#pragma once

#include "causal/clock/stamp.hpp"
#include "causal/detail/base/byte_buffer.hpp"

#include <map>

namespace causal::detail {

/// Which changes a value has had, and when it was last updated.
///
/// Counting an actor's changes is not enough. A value that is deleted and made
/// again counts from one, and would seem older than its former self. So each
/// change also gets a sequence number that the process never gives out again,
/// and the history has the range of each actor's numbers. The ranges of two
/// incarnations are disjoint, which makes them concurrent.
class change_history {
public:
  static constexpr uint64_t version = 2;

  /// Counts an update by the actor of `now`.
  void count_update(const stamp& now);

  /// Counts a change by `actor` that only combines updates.
  void count_merge(actor_uid actor);

  void merge(const change_history& other);

  /// The number of each actor's updates and merges.
  const vector_clock& counts() const noexcept { return counts_; }

  /// The time of the latest update.
  dense_time latest() const noexcept { return latest_; }

  /// Orders the latest updates of all histories totally.
  bool is_updated_before(const change_history& other) const;

  bool has_same_updates(const change_history& other) const;

  /// Tells whether this has all changes of `other`.
  bool includes(const change_history& other) const;

  byte_buffer encode() const;

  /// Reads versions 1 and 2. Returns why the bytes are refused, or an empty
  /// string.
  std::string decode(const byte_buffer& bytes);

private:
  enum class sequence_number : uint64_t {};

  /// One actor's changes.
  struct range {
    sequence_number first{};
    sequence_number last{};
    /// Zero if all are merges.
    sequence_number last_update{};
  };

  range& count(actor_uid actor);

  range range_of(actor_uid actor) const;

  vector_clock counts_;
  std::map<actor_uid, range> ranges_;
  dense_time latest_;
};

order compare(const change_history& x, const change_history& y);

} // namespace causal::detail
