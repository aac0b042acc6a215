#pragma once

#include "services/election/protocol/election_context.hpp"

namespace causal::detail {

/// One member's part in finding the highest live member, which should then run
/// for leader.
///
/// It relies on timeouts, so it may nominate nobody, or several. That costs
/// time and never safety, because the winner still needs a term and a lease
/// from a majority.
class nominator {
public:
  virtual ~nominator() = default;

  /// Starts an attempt to nominate this member, and forgets any earlier one.
  virtual void start(instant now) = 0;

  /// Ends this member's attempt. It still answers and forwards the messages of
  /// others.
  virtual void stop() = 0;

  /// Tells whether the present attempt has found nobody higher.
  virtual bool has_won() const noexcept = 0;

  /// `is_candidate` says whether this member would run if there were no leader.
  virtual void receive(voter_index from, const election_message& x,
                       bool is_candidate, instant now)
    = 0;

  virtual void advance(instant now) = 0;

  /// When `advance` will next have something to do.
  virtual instant next_wake() const noexcept = 0;
};

} // namespace causal::detail
