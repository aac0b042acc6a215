#pragma once

// A snapshot in the form that outlives its process. The format is described in
// docs/formats.md.

#include "causal/snapshot/snapshot_store.hpp"
#include "cluster/link.hpp"

#include <deque>

namespace causal::detail {

/// Stands for an actor handle. Actor IDs do not outlive a process, so an actor
/// is identified by the index of its first state; see `ref_to_state`.
enum class actor_ref : uint64_t {
  null,
  /// An actor with no state in the snapshot.
  unknown,
};

constexpr actor_ref ref_to_state(size_t index) noexcept {
  return actor_ref{index + 2};
}

constexpr std::optional<size_t> state_index(actor_ref x) noexcept {
  if (x <= actor_ref::unknown)
    return std::nullopt;
  return static_cast<size_t>(x) - 2;
}

/// The content of a CAF message.
struct archived_message {
  /// Where an actor handle lies in `bytes`, so that a restore can replace it.
  struct handle {
    /// The distance from the end of the previous handle.
    uint64_t gap = 0;
    uint64_t size = 0;
    actor_ref actor{};
  };

  std::string types;
  /// The start of its `to_string`, for programs that lack the types.
  std::string text;
  std::string_view bytes;
  std::vector<handle> handles;
  /// An encoded `type_description`. Empty in version 1.
  std::string_view description;
};

/// An enrolled state.
struct archived_state {
  std::string name;
  std::string type;
  uint32_t version = 0;
  /// A hash of the kinds of its fields.
  uint64_t shape = 0;
  stamp at;
  std::string_view bytes;
  std::vector<actor_ref> handles;
  std::vector<archived_message> messages;
  /// The receivers of the channels that its actor had declared.
  std::vector<actor_ref> channels;
  /// An encoded `type_description`. Empty in version 1.
  std::string_view description;
};

/// A message that was in flight.
struct archived_in_flight {
  std::string from;
  std::string to;
  /// Whom the handler would see as the sender.
  actor_ref sender{};
  actor_ref receiver{};
  bool is_urgent = false;
  bool is_response = false;
  caf::timespan delay{};
  stamp sent;
  archived_message content;
  bool is_request = false;
};

/// A snapshot with all its values as bytes, which any program can read. Its
/// views point into `blocks`, or into `source`.
struct archive {
  /// The format version that is written. All earlier ones are read.
  static constexpr uint64_t version = 3;

  /// Returns null unless a state has that name.
  const archived_state* find(const std::string& name) const;

  /// The CAF line whose serializer has written the bytes.
  std::string line;
  uint64_t number = 0;
  /// Sorted by name.
  std::vector<archived_state> states;
  std::vector<archived_in_flight> in_flight;
  closure_counts open_requests;
  closure_counts pending_actions;
  /// The nodes that took part. Empty in version 1.
  std::vector<node_identity> nodes;
  /// The runs whose states these nodes had restored. Empty before version 3.
  std::vector<origin_id> predecessors;

  std::deque<std::string> blocks;
  snapshot source;
};

using archive_ptr = std::shared_ptr<archive>;

/// Returns the blocks for a store. They point into `x`.
std::vector<std::string_view> encode(archive& x);

/// `label` names the snapshot in an error.
caf::expected<archive_ptr> decode(std::vector<std::string> blocks,
                                  const std::string& label);

caf::expected<archive_ptr> read_archive(snapshot_store& store,
                                        snapshot_key key);

/// Finds a snapshot by its name, or else by its key as text.
caf::expected<stored_snapshot> find_stored(snapshot_store& store,
                                           const std::string& name);

} // namespace causal::detail
