#pragma once

#include "services/explain/findings.hpp"

#include <unordered_map>

namespace causal::detail {

/// The wait-for graph of a survey's findings: an edge leads from an actor with
/// an open request to the actor that holds that request now.
///
/// An actor holds a request that is in its mailbox, that it is handling, or for
/// which it has made a promise. So the edges follow delegations, and a request
/// or response that is in flight makes none.
class wait_graph {
public:
  struct step {
    const actor_sample* actor;
    const actor_sample::wait* wait;
  };

  /// Each awaits the next. The actor with the least name comes first.
  using cycle = std::vector<step>;

  /// Points into `all`.
  explicit wait_graph(const findings& all);

  /// Returns null if no actor has the request.
  const actor_sample* responder_to(const actor_sample::wait& x) const;

  /// The samples are from different moments, so a cycle need not be a
  /// deadlock.
  std::vector<cycle> cycles() const;

private:
  struct holder {
    const actor_sample* actor;
    /// Nothing but a message to this one actor leads to the response.
    bool is_only_way;
  };

  /// Returns the one actor whose response `x` is blocked on, with the wait of
  /// `x` for it. Both are null if there is no such actor.
  step blocker_of(const actor_sample& x) const;

  std::vector<const actor_sample*> actors_;
  std::unordered_map<request_key, holder> holders_;
};

} // namespace causal::detail
