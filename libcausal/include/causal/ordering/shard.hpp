#pragma once

#include "causal/detail/base/enum_names.hpp"
#include "causal/detail/compat/state_codec.hpp"
#include "causal/detail/services/ordering/change_history.hpp"

namespace causal {

/// What `shard::sync` has found, and done.
enum class sync_result : uint8_t {
  /// Both have the same changes.
  same,
  /// This one is newer, and stays as it is.
  kept,
  /// The other is newer, and has replaced this one.
  adopted,
  /// Each had changes that the other lacked.
  merged,
};

inline std::string to_string(sync_result x) {
  return detail::enum_to_string(std::array{"same", "kept", "adopted", "merged"},
                                x);
}

/// The ready-made merge: of two concurrent shards, the one whose latest change
/// has the later dense time is kept whole.
inline constexpr struct latest_wins_t {
} latest_wins;

namespace detail {

template <class Inspector>
inspect_result<Inspector> inspect(Inspector& f, change_history& x) {
  return inspect_via(
    f, [&x] { return x.encode(); },
    [&x](const byte_buffer& bytes) { return x.decode(bytes); });
}

} // namespace detail

/// A value that several actors change on their own, and reconcile now and then
/// by sending each other copies.
///
/// Stamps cannot tell which copy is newer: after any message from A, the stamp
/// of B covers changes that B does not have. So a shard has a version vector of
/// its own, which moves only with its value. One actor must change only one
/// copy at a time. A copy that it deletes and makes again is concurrent with
/// those that still have the old changes.
template <class T>
class shard {
public:
  /// All copies must start with the same value.
  explicit shard(T value) : value_(std::move(value)) {}

  shard() = default;

  const T& value() const noexcept { return value_; }

  /// For each actor, how many of its changes the value has. A shard that is
  /// made again counts from zero, so compare shards and not their versions.
  const vector_clock& version() const noexcept { return history_.counts(); }

  /// When the latest call of `change` that it has was made.
  dense_time time() const noexcept { return history_.latest(); }

  /// Counts one change by the actor whose stamp is `now`, and returns the value
  /// to make it in.
  T& change(const stamp& now) {
    history_.count_update(now);
    return value_;
  }

  /// Brings in the changes of `other`. If the two are concurrent, the value
  /// becomes `merge(*this, other)`, which is a change by the actor of `now`.
  template <class Merge>
  sync_result sync(const shard& other, const stamp& now,
                   [[maybe_unused]] Merge merge) {
    static_assert(
      std::is_same_v<
        Merge,
        latest_wins_t> || std::is_invocable_r_v<T, Merge&, const shard&, const shard&>,
      "sync needs causal::latest_wins, or a function from two shards to a "
      "value");
    switch (compare(history_, other.history_)) {
      case order::equal:
        return sync_result::same;
      case order::after:
        return sync_result::kept;
      case order::before:
        *this = other;
        return sync_result::adopted;
      default:
        break;
    }
    // Where all copies come to the same value anyway, no change is counted.
    // Otherwise two actors that merge at once would stay concurrent for ever.
    auto is_change = false;
    if constexpr (std::is_same_v<Merge, latest_wins_t>) {
      if (history_.is_updated_before(other.history_))
        value_ = other.value_;
    } else if (!is_merged_alike(other)) {
      value_ = merge(std::as_const(*this), other);
      is_change = true;
    }
    history_.merge(other.history_);
    if (is_change)
      history_.count_merge(now.actor());
    return sync_result::merged;
  }

  template <class Inspector>
  friend detail::inspect_result<Inspector> inspect(Inspector& f, shard& x) {
    using detail::field;
    return inspect_fields(f, x, field{"version", x.history_},
                          field{"value", x.value_});
  }

  template <class U>
  friend order compare(const shard<U>& x, const shard<U>& y);

private:
  /// Tells whether both have merged the same updates, with the same outcome.
  bool is_merged_alike(const shard& other) const {
    detail::saved_state ours;
    detail::saved_state theirs;
    return history_.has_same_updates(other.history_)
           && detail::write_state(value_, ours).empty()
           && detail::write_state(other.value_, theirs).empty()
           && ours.bytes == theirs.bytes && ours.handles == theirs.handles
           && ours.messages.empty();
  }

  detail::change_history history_;
  T value_{};
};

/// Tells whether `x` is older than `y` (`before`), newer, the same, or
/// concurrent with it.
template <class T>
order compare(const shard<T>& x, const shard<T>& y) {
  return compare(x.history_, y.history_);
}

} // namespace causal
