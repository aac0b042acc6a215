#pragma once

#include "causal/election/bully.hpp"

#include <caf/actor_addr.hpp>
#include <caf/expected.hpp>

#include <map>
#include <memory>
#include <mutex>
#include <string>

namespace causal::detail {

/// Who takes part in which election in one system. Within a process this is
/// known for certain, so elections need no timeouts. Thread-safe.
class electorate {
public:
  struct member {
    std::string name;
    caf::actor_addr actor;
  };

  /// Replaced on each change, so an unchanged list is the same pointer.
  using member_list = std::shared_ptr<const std::map<member_id, member>>;

  static constexpr size_t max_members = 1024;

  /// Adds a member. The others learn of it from its first message.
  caf::expected<member_id> join(const std::string& election, int64_t priority,
                                member newcomer);

  /// Removes a member, and sends the others a `caf::update_atom`.
  void leave(const std::string& election, member_id id);

  member_list members(const std::string& election) const;

  term next_term();

private:
  mutable std::mutex mutex_;
  std::map<std::string, member_list> elections_;
  uint64_t incarnations_ = 0;
  /// Shared by all elections, so that nothing is kept of an empty one.
  uint64_t terms_ = 0;
};

} // namespace causal::detail
