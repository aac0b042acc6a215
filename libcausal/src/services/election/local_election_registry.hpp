#pragma once

#include "causal/common/error.hpp"
#include "causal/election/election_options.hpp"
#include "services/election/protocol/nominee_selector.hpp"

#include <caf/actor_addr.hpp>
#include <caf/expected.hpp>

#include <map>
#include <memory>
#include <mutex>
#include <string>

namespace causal::detail {

/// The error for a member with `options` that cannot join its election.
caf::error join_error(const election_options& options, errc code,
                      const std::string& reason);

/// Knows the members of each election that is held within one system, and hands
/// out their terms. It serves as a perfect failure detector, so those elections
/// need no timeouts. Thread-safe.
class local_election_registry {
public:
  struct member {
    std::string name;
    int64_t priority = 0;
    caf::actor_addr actor;
    /// The member has ended, but its singleton has not. It stays listed so that
    /// the next leader waits for it. Its name and priority are free.
    bool retired = false;
  };

  struct entry {
    /// Tells whether all members have retired.
    bool all_retired() const noexcept;

    /// The options of the first member, which all others agree with.
    election_options rules;
    nominee_selector selector;
    std::map<member_id, member> members;
    /// The latest instance of the singleton, and the term that it runs in.
    caf::actor_addr instance;
    term instance_term{};
  };

  /// An entry is replaced on each change, so comparing pointers shows whether
  /// it has changed.
  using entry_ptr = std::shared_ptr<const entry>;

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
  entry_ptr find(const std::string& election) const;

  term next_term();

private:
  void change(const std::string& election,
              const std::function<void(entry&)>& f);

  mutable std::mutex mutex_;
  std::map<std::string, entry_ptr> elections_;
  uint64_t last_id_ = 0;
  /// Shared by all elections, so that nothing is kept of an empty one.
  term latest_term_{};
};

} // namespace causal::detail
