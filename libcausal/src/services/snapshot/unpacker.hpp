#pragma once

#include "services/snapshot/archive.hpp"

namespace causal::detail {

/// Refuses an archive whose bytes this CAF line cannot read.
caf::error check_line(const archive& x);

using archived_state_ptr = std::shared_ptr<const archived_state>;

/// Turns the parts of an archive back into values, and points the actor handles
/// in them to the actors of this run. The inverse of `pack`.
class unpacker {
public:
  /// `actors` has a handle for each state, or is empty to make all null.
  unpacker(caf::actor_system& sys,
           std::vector<caf::strong_actor_ptr> actors = {})
    : sys_(&sys), actors_(std::move(actors)) {}

  caf::strong_actor_ptr operator()(actor_ref x) const;

  /// The result shares the bytes of `x`, which `x` must keep alive.
  caf::expected<saved_state> operator()(const archived_state_ptr& x) const;

  /// Returns the content.
  caf::expected<caf::message> operator()(const archived_in_flight& x) const;

private:
  /// Returns why it cannot, or an empty string.
  std::string unpack(const archived_message& x, caf::message& result) const;

  caf::expected<caf::message> read(std::string_view bytes) const;

  caf::actor_system* sys_;
  std::vector<caf::strong_actor_ptr> actors_;
};

} // namespace causal::detail
