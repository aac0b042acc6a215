#pragma once

#include "cluster/network.hpp"
#include "common/endpoint.hpp"

#include <caf/node_id.hpp>
#include <caf/timespan.hpp>

#include <random>

namespace causal::detail {

/// Knows which nodes are expected, which of them are connected, and when to try
/// to connect to the others.
///
/// A member is a listed peer, or a node with a fixed address that has connected
/// to this one. Without the latter, a snapshot could pass over a lost node just
/// because only that node's list named the other.
class membership {
public:
  struct connect_attempt {
    endpoint address;
    caf::timespan delay;
  };

  static constexpr size_t max_members = 1024;

  static constexpr caf::timespan min_back_off = std::chrono::milliseconds{20};
  static constexpr caf::timespan max_back_off = std::chrono::seconds{1};

  explicit membership(uint64_t seed) : random_(seed) {}

  /// Returns false if the list is full. An address that `is_self` is not
  /// connected to, and never counts as away.
  bool add(const endpoint& address, bool is_self);

  /// Returns false if no member has that address or name.
  bool remove(const std::string& name);

  /// Returns the connection attempts to start now. Each must end in one of the
  /// next three functions.
  std::vector<connect_attempt> due_attempts();

  void attempt_failed(const endpoint& address, std::string why);

  void reached_self(const endpoint& address);

  void reached(const endpoint& address, const caf::node_id& node);

  /// `node` has a link. It becomes a member if it `may_join`.
  void up(const caf::node_id& node, const std::string& name, link_id link,
          bool may_join);

  /// `node` has no link. Attempts resume unless it is still `connected`.
  void down(const caf::node_id& node, const std::string& why, bool connected);

  /// The address under which `node` is a member, or null.
  const std::string* address_of(const caf::node_id& node) const;

  bool is_connecting(uint16_t port) const;

  std::vector<member_state> states() const;

private:
  struct member : member_state {
    endpoint where;
    /// What the node called itself when it was last there.
    std::string alias;
    caf::node_id node;
    bool connecting = false;
    unsigned attempts = 0;
  };

  /// Returns the member, unless it has been removed during the attempt.
  member* end_attempt(const endpoint& address);

  std::vector<member> members_;
  std::minstd_rand random_;
};

} // namespace causal::detail
