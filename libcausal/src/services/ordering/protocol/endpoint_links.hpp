#pragma once

#include "services/ordering/protocol/membership_view.hpp"

#include <map>
#include <set>

namespace causal::detail {

/// A span of time, as a number of calls of `group_endpoint::tick`.
using group_ticks = uint64_t;

/// An endpoint's failure detector: which nodes have a link, and which have had
/// none for longer than the grace period.
class endpoint_links {
public:
  const std::set<origin_id>& all() const noexcept { return linked_; }

  bool has(origin_id node) const { return linked_.count(node) != 0; }

  /// `address` is where the node listens, or empty if it does not.
  void add(origin_id node, const std::string& address);

  void remove(origin_id node);

  void set_grace(group_ticks x) noexcept { grace_ = x; }

  /// Times the absence of those of `nodes` that have no link, and of no others.
  /// `view` has their addresses.
  void watch(const std::vector<origin_id>& nodes, const membership_view& view);

  /// Tells whether a watched node has no link.
  bool is_any_away() const noexcept { return !away_.empty(); }

  /// Tells whether `node` is watched, and its grace period is over.
  bool is_lost(origin_id node) const;

  bool needs_ticks() const noexcept;

  void tick() noexcept;

private:
  /// Tells whether another run of the node has come up at its address.
  bool has_restarted(const endpoint_info& x) const;

  std::set<origin_id> linked_;
  /// The run that has come up last at each address, while it has a link.
  std::map<std::string, origin_id> runs_;
  /// The watched nodes that have no link, and for how long.
  std::map<origin_id, group_ticks> away_;
  group_ticks grace_ = 0;
};

} // namespace causal::detail
