#pragma once

#include "causal/common/error.hpp"
#include "causal/detail/compat/state_describer.hpp"
#include "causal/detail/core/state_list.hpp"

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

namespace causal {

/// Names a snapshot within its store. A later one has a greater key.
enum class snapshot_key : uint64_t {};

inline std::string to_string(snapshot_key x) {
  return std::to_string(static_cast<uint64_t>(x));
}

/// A message that was sent before a snapshot's cut, and not handled before it.
/// Unpacks as `[from, to, content]`.
struct in_flight_message {
  /// The first name that the sender enrolled, or else `#` and its CAF ID.
  std::string from;
  /// The same for the receiver.
  std::string to;
  caf::message content;
  /// The stamp of the send.
  stamp sent;
  /// What was left of its timer, or zero.
  caf::timespan delay{};

  /// @private
  template <size_t Index>
  const auto& get() const noexcept {
    return std::get<Index>(std::tie(from, to, content));
  }
};

template <class Inspector>
detail::inspect_result<Inspector> inspect(Inspector& f, in_flight_message& x) {
  using detail::field;
  return inspect_fields(f, x, field{"from", x.from}, field{"to", x.to},
                        field{"content", x.content}, field{"sent", x.sent},
                        field{"delay", x.delay});
}

/// A number for each actor that has any, by its name as in `in_flight_message`.
using closure_counts = std::map<std::string, uint64_t>;

namespace detail {

/// Serializes as a snapshot's format version, and refuses an unknown one.
struct snapshot_version {
  /// A snapshot is written in the oldest version that can hold it.
  static constexpr uint8_t without_key = 1;
  static constexpr uint8_t with_key = 2;

  static std::string check(uint8_t found);

  uint8_t value = without_key;
};

template <class Inspector>
inspect_result<Inspector> inspect(Inspector& f, snapshot_version& x) {
  return inspect_via(
    f, [&x] { return x.value; },
    [&x](uint8_t found) { return snapshot_version::check(x.value = found); });
}

struct part_baseline;

struct snapshot_data {
  struct node {
    caf::node_id id;
    origin_id origin{};
    bool has_subscribers = false;
    std::string name;
    /// While this exists, the node need not send its unchanged states again.
    std::shared_ptr<const part_baseline> baseline;
  };

  /// What a restore needs to deliver a message in flight.
  struct route {
    actor_uid receiver;
    delivery_info how;
    /// The encoded `type_description`, if another node has made one.
    std::string description;
  };

  /// Returns null unless a state has that name.
  const state_record* find(const std::string& name) const;

  /// The origin is zero for a node that is not in the snapshot.
  actor_uid uid_of(const actor_location& x) const;

  uint64_t number = 0;
  /// Sorted by name.
  state_list states;
  std::vector<in_flight_message> in_flight;
  closure_counts open_requests;
  closure_counts pending_actions;

  // The rest is not serialized. Most of it is for a store.

  std::vector<node> nodes;
  /// The guests (nodes that are not configured as peers) that any node had seen
  /// go without shutting down.
  std::vector<origin_id> crashed;
  /// One for each message in flight.
  std::vector<route> routes;
  /// The actors that have declared channels.
  std::vector<actor_record> actors;
  /// Whether it was loaded from a store. Another program may then have written
  /// the states, so their types are checked.
  bool is_stored = false;
  /// For termination detection: whether any actor was busy or had mail.
  bool has_work = false;
};

} // namespace detail

/// A state that the causal actors of a system could have been in together: no
/// message is received in it that is not also sent in it.
///
/// An immutable value that is cheap to copy.
class snapshot {
public:
  snapshot();

  /// @private
  explicit snapshot(detail::snapshot_data data);

  /// Grows with each snapshot of a system, starting at one.
  uint64_t number() const noexcept { return data_->number; }

  /// Its key in the store that has it, or none if it was not stored.
  std::optional<snapshot_key> key() const noexcept {
    return has_key() ? std::optional{snapshot_key{key_}} : std::nullopt;
  }

  /// The enrolled names, sorted.
  std::vector<std::string> names() const;

  /// Returns the state that was enrolled as `name`, whose type was exactly `T`.
  /// In it, the handle of an actor that is gone by now is null.
  template <class T>
  caf::expected<T> state(const std::string& name) const {
    static_assert(std::is_same_v<T, std::decay_t<T>>,
                  "state<T> needs the enrolled type, without const or &");
    static_assert(std::is_default_constructible_v<T>,
                  "state<T> needs a T with a default constructor");
    auto saved = find_state(name, detail::readable_name<T>());
    if (!saved)
      return std::move(saved.error());
    T result{};
    auto read = [&] {
      return data_->is_stored ? detail::restore_state(**saved, result)
                              : detail::read_state(**saved, result, false);
    };
    if (auto reason = detail::failure_of(read); !reason.empty())
      return unreadable(name, reason);
    return caf::expected<T>{std::move(result)};
  }

  /// Returns the stamp of the last event before the cut at the actor that
  /// enrolled `name`.
  caf::expected<causal::stamp> stamp(const std::string& name) const;

  /// The stamps of all states, in the order of their names, for `check_cut`.
  std::vector<causal::stamp> stamps() const;

  /// The messages that were queued, skipped or waiting on a timer, in the
  /// order of their sends.
  const std::vector<in_flight_message>& in_flight() const noexcept {
    return data_->in_flight;
  }

  /// The messages in flight on one channel, in the order of their sends.
  std::vector<in_flight_message> in_flight(const std::string& from,
                                           const std::string& to) const;

  /// The requests that were waiting for a response. Their continuations are
  /// closures, which no snapshot can hold.
  const closure_counts& open_requests() const noexcept {
    return data_->open_requests;
  }

  /// The same for the callbacks of `run_delayed` and `run_scheduled`, the
  /// timers of flows, and open streams.
  const closure_counts& pending_actions() const noexcept {
    return data_->pending_actions;
  }

  /// @private
  const detail::snapshot_data& data() const noexcept { return *data_; }

  /// @private
  snapshot stored_as(snapshot_key x) const;

  template <class Inspector>
  friend detail::inspect_result<Inspector> inspect(Inspector& f, snapshot& x) {
    using detail::field;
    if constexpr (detail::is_loading<Inspector>)
      x.data_ = std::make_shared<detail::snapshot_data>();
    auto& data = *x.data_;
    return inspect_with_trailing(
      f, x, [&x] { return x.has_key(); }, field{"key", x.key_},
      field{"version", x.version_}, field{"number", data.number},
      field{"states", data.states}, field{"in-flight", data.in_flight},
      field{"open-requests", data.open_requests},
      field{"pending-actions", data.pending_actions});
  }

private:
  bool has_key() const noexcept {
    return version_.value == detail::snapshot_version::with_key;
  }

  caf::expected<const detail::state_record*>
  find(const std::string& name) const;

  caf::expected<const detail::saved_state*>
  find_state(const std::string& name, const std::string& type) const;

  static caf::error unreadable(const std::string& name,
                               const std::string& reason);

  std::shared_ptr<detail::snapshot_data> data_;
  detail::snapshot_version version_;
  uint64_t key_ = 0;
};

/// Renders the number and the size, without the contents.
std::string to_string(const snapshot& x);

} // namespace causal

template <>
struct std::tuple_size<causal::in_flight_message>
  : std::integral_constant<size_t, 3> {};

template <size_t Index>
struct std::tuple_element<Index, causal::in_flight_message> {
  using type = const std::conditional_t<Index == 2, caf::message, std::string>;
};
