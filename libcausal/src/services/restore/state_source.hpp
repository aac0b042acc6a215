#pragma once

#include "services/snapshot/unpacker.hpp"

#include <set>

namespace causal::detail {

/// What each node in a restore knows of the snapshot.
struct state_catalog {
  static state_catalog of(const archive& x);

  /// Returns the index of the state with that name, if there is one.
  std::optional<size_t> find(const std::string& name) const;

  /// Those of the states, sorted.
  std::vector<std::string> names;
  /// No clock in the snapshot is beyond these.
  uint64_t lamport = 0;
  dense_time time;
  /// The runs that had the states.
  std::set<origin_id> runs;
};

/// Where a node gets the states that its actors claim. Thread-safe.
class state_source {
public:
  virtual ~state_source() = default;

  /// May block, so it is not for the network thread.
  /// @pre `index` is within the catalog.
  virtual caf::expected<archived_state_ptr> get(size_t index) = 0;
};

/// The source on the node that has read the snapshot.
class archive_source final : public state_source {
public:
  explicit archive_source(archive_ptr contents)
    : contents_(std::move(contents)) {}

  caf::expected<archived_state_ptr> get(size_t index) override {
    return archived_state_ptr{contents_, &contents_->states[index]};
  }

private:
  archive_ptr contents_;
};

} // namespace causal::detail
