#pragma once

#include "services/election/circle.hpp"

namespace causal::detail {

/// One member's part in finding out who should stand for election.
///
/// It rests on timeouts, so it may name nobody, or several. That costs time and
/// never safety, because the winner has yet to get a term and a lease.
class nominator {
public:
  virtual ~nominator() = default;

  /// Puts this member forward, forgetting any earlier attempt.
  virtual void start(instant now) = 0;

  /// Ends this member's attempt. It goes on serving those of others.
  virtual void stop() = 0;

  /// Tells whether the present attempt has found nobody higher.
  virtual bool has_won() const noexcept = 0;

  /// `contends` says whether this member would stand if there were no leader.
  virtual void receive(seat from, const election_message& x, bool contends,
                       instant now)
    = 0;

  virtual void advance(instant now) = 0;

  /// When `advance` will next have something to do.
  virtual instant next_wake() const noexcept = 0;
};

} // namespace causal::detail
