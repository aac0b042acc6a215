#pragma once

#include "services/explain/findings.hpp"

#include <unordered_map>

namespace causal::detail {

/// Who waits for whom.
///
/// An edge needs an actor that has the request: in its mailbox, as a promise,
/// or in its handler. So it follows delegations, and a request or response on
/// its way makes none.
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

  /// The samples are from different moments, so a cycle is only a suspect.
  std::vector<cycle> cycles() const;

private:
  struct debtor {
    const actor_sample* actor;
    /// Nothing but a message to this one actor leads to the response.
    bool is_only_way;
  };

  /// Returns a null wait unless `x` is held up by one actor.
  step blocker_of(const actor_sample& x) const;

  std::vector<const actor_sample*> actors_;
  std::unordered_map<request_key, debtor> debtors_;
};

} // namespace causal::detail
