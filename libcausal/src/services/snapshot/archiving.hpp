#pragma once

// The ways from a snapshot to an archive, and back.

#include "services/snapshot/archive.hpp"

namespace causal::detail {

/// For each name, the snapshot with its key, or why it is not stored.
using store_outcomes = std::map<std::string, caf::expected<snapshot>>;

/// Adds `x` to `store` once for each of `names`, and then removes all but the
/// last `keep` of those without one, and `spared`.
store_outcomes store_snapshot(caf::actor_system& sys, snapshot_store& store,
                              const snapshot& x,
                              const std::set<std::string>& names, size_t keep,
                              std::optional<snapshot_key> spared = {});

/// Refuses an archive whose bytes this CAF line cannot read.
caf::error check_line(const archive& x);

/// Turns the parts of an archive into values.
class unpacker {
public:
  /// `actors` has a handle for each state, or is empty to make all null.
  unpacker(caf::actor_system& sys,
           std::vector<caf::strong_actor_ptr> actors = {})
    : sys_(&sys), actors_(std::move(actors)) {}

  caf::strong_actor_ptr operator()(actor_ref x) const;

  caf::expected<saved_state> operator()(const archived_state& x) const;

  /// Returns the content.
  caf::expected<caf::message> operator()(const archived_flight& x) const;

private:
  /// Returns why it cannot, or an empty string.
  std::string unpack(const archived_message& x, caf::message& result) const;

  caf::expected<caf::message> read(std::string_view bytes) const;

  caf::actor_system* sys_;
  std::vector<caf::strong_actor_ptr> actors_;
};

} // namespace causal::detail
