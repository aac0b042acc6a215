#pragma once

#include "causal/common/error.hpp"
#include "cluster/network.hpp"
#include "services/election/election_notice.hpp"
#include "services/election/protocol/election_context.hpp"

#include <map>

namespace causal::detail {

/// Decides whose messages one member accepts: those of the nodes on its list
/// whose `election_config` agrees with its own.
///
/// The check is needed for safety. Majorities of different lists need not
/// overlap, and members with different leases would disagree about when one
/// expires.
class config_check {
public:
  /// What has changed, for the caller to act on in this order.
  struct changes {
    /// Members that are no longer accepted.
    std::vector<voter_index> disconnected;
    /// Links that need this member's configuration, with a request for a reply.
    std::vector<link_id> needs_config;
    /// Members that are now accepted.
    std::vector<voter_index> connected;
    /// Conflicts that have not been reported before.
    std::vector<caf::error> conflicts;
  };

  struct member {
    std::string address;
    link_id link{};
    /// Whether the member at `link` is accepted.
    bool accepted = false;
    /// The name and priority of the last member that was accepted here.
    std::string name;
    int64_t priority = 0;
  };

  /// A node that has connected to this one may be known under another address
  /// than the listed one, until this node has connected to it too. So a
  /// conflict about the list is reported only after this time.
  static constexpr std::chrono::seconds time_to_call_back{2};

  /// `peers` are the other members.
  config_check(election_options options, const std::vector<std::string>& peers);

  size_t size() const noexcept { return members_.size(); }

  const member& operator[](voter_index x) const noexcept { return members_[x]; }

  /// Returns nothing unless the member at `link` is accepted.
  std::optional<voter_index> index_of(link_id link) const;

  election_config config_for(link_id link, bool wants_reply) const;

  /// Any one conflict that is still open.
  caf::error conflict() const;

  /// Learns which link leads to which address, and checks the members that are
  /// not accepted again.
  void update(const std::vector<member_state>& nodes, instant now,
              changes& out);

  /// The member at `link`, on the node named `node`, has sent its
  /// configuration.
  void on_config(link_id link, std::string node, election_config theirs,
                 instant now, changes& out);

  /// The member at the other end has left. Its link may stay.
  void on_left(link_id link, changes& out);

private:
  /// A member that has sent its configuration, whether it is accepted or not.
  struct remote {
    std::string node;
    election_config config;
    instant since;
    caf::error conflict;
  };

  std::optional<voter_index> listed_index(link_id link) const;

  void check(link_id link, remote& x, instant now, changes& out);

  /// Returns why `x`, which has the index `at` if it is listed, is refused.
  caf::error find_conflict(const remote& x,
                           std::optional<voter_index> at) const;

  std::string difference_of_lists(const election_config& theirs,
                                  voter_index at) const;

  election_options options_;
  /// This member is at `own_index`.
  std::vector<member> members_;
  std::map<link_id, voter_index> by_link_;
  /// At most one for each link.
  std::map<link_id, remote> remotes_;
};

} // namespace causal::detail
