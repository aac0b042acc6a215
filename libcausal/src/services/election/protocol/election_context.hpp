#pragma once

#include "services/election/protocol/election_message.hpp"

#include <vector>

namespace causal::detail {

/// A position in one member's list of all members. It stands for an address,
/// and not for the process there, so a member that restarts is never counted
/// twice.
using voter_index = size_t;

/// Each member has itself first in its list.
constexpr voter_index own_index = 0;

/// What a `lease_election` shares with its `nominator`: the members as this one
/// sees them, and the messages that are to be sent to them.
class election_context {
public:
  struct member {
    int64_t priority = 0;
    /// Whether the member is connected, and has the same configuration.
    bool connected = false;
    /// It has missed a timeout, and sent nothing since. This is only a hint
    /// about whom to wait for, and safety does not depend on it.
    bool suspect = false;
  };

  struct outgoing {
    voter_index to;
    election_message what;
  };

  election_context(size_t size, int64_t own_priority) : members_(size) {
    members_[own_index] = {own_priority, true, false};
  }

  size_t size() const noexcept { return members_.size(); }

  member& operator[](voter_index x) noexcept { return members_[x]; }

  const member& operator[](voter_index x) const noexcept { return members_[x]; }

  int64_t own_priority() const noexcept { return members_[own_index].priority; }

  bool is_higher(voter_index x) const noexcept {
    return members_[x].priority > own_priority();
  }

  bool is_trusted(voter_index x) const noexcept {
    return members_[x].connected && !members_[x].suspect;
  }

  /// Drops `x` if the member is not connected.
  void send(voter_index to, const election_message& x) {
    if (members_[to].connected)
      outbox.push_back({to, x});
  }

  void broadcast(const election_message& x) {
    for (voter_index to = own_index + 1; to < size(); ++to)
      send(to, x);
  }

  std::vector<outgoing> outbox;

private:
  std::vector<member> members_;
};

} // namespace causal::detail
