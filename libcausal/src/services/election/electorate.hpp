#pragma once

#include "causal/election/election_options.hpp"
#include "services/election/succession.hpp"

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
    int64_t priority = 0;
    caf::actor_addr actor;
    /// It has ended, and stays only to hold up the next leader until its
    /// singleton has too. Its name and priority are free.
    bool retired = false;
  };

  struct roll {
    /// Tells whether all members have retired.
    bool is_deserted() const noexcept;

    /// Those of the first member, which all others agree with.
    election_options rules;
    succession order;
    std::map<member_id, member> members;
    /// The latest instance of the singleton, and the term that it runs in.
    caf::actor_addr instance;
    term instance_term{};
  };

  /// Replaced on each change, so an unchanged roll is the same pointer.
  using roll_ptr = std::shared_ptr<const roll>;

  /// Adds a member that has seen the term `saved`. The others learn of it from
  /// its first message.
  caf::expected<member_id> join(const election_options& options,
                                caf::actor_addr actor, term saved);

  // These four send all members a `caf::update_atom`.

  void retire(const std::string& election, member_id id);

  void leave(const std::string& election, member_id id);

  void resign(const std::string& election, member_id id);

  void announce(const std::string& election, term of, caf::actor_addr instance);

  /// Null if the election has no members.
  roll_ptr find(const std::string& election) const;

  term next_term();

private:
  void change(const std::string& election, const std::function<void(roll&)>& f);

  mutable std::mutex mutex_;
  std::map<std::string, roll_ptr> elections_;
  uint64_t lives_ = 0;
  /// Shared by all elections, so that nothing is kept of an empty one.
  term latest_term_{};
};

} // namespace causal::detail
