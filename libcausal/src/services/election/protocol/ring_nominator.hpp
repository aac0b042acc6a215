#pragma once

#include "services/election/protocol/nominator.hpp"

#include <map>
#include <optional>

namespace causal::detail {

/// Chang and Roberts' algorithm: each member sends a token with its priority
/// round the ring. A higher candidate drops it, so a member whose token returns
/// has won. It then sends `elected` round.
///
/// The ring runs by rising priority, so when all start at once, every token but
/// the highest ends after one hop. Each hop is acknowledged, and a successor
/// that stays silent is skipped. A message is dropped when it would skip its
/// own candidate, so that of a dead member does not circulate for ever.
class ring_nominator final : public nominator {
public:
  ring_nominator(election_context& members, lease_timing timing) noexcept
    : members_(&members), timing_(timing) {}

  void start(instant now) override;

  void stop() override;

  bool has_won() const noexcept override { return won_; }

  void receive(voter_index from, const election_message& x, bool is_candidate,
               instant now) override;

  void advance(instant now) override;

  instant next_wake() const noexcept override;

private:
  /// The latest message of one kind about one candidate that this member has
  /// forwarded.
  struct hop {
    election_message what;
    voter_index to = own_index;
    /// When the acknowledgement is overdue. It is `never` once that has come.
    instant deadline = never;
  };

  using hop_key = std::pair<election_message::kind, int64_t>;

  void pass_on(const election_message& x, instant now);

  /// `x` has been all the way round the ring.
  void on_return(const election_message& x, instant now);

  /// Returns the next trusted member, which is this one if there is no other.
  voter_index successor() const noexcept;

  election_context* members_;
  lease_timing timing_;
  /// At most two for each member: its `token` and its `elected`.
  std::map<hop_key, hop> hops_;
  /// When this member sent the token that it waits for.
  std::optional<instant> began_;
  bool won_ = false;
};

} // namespace causal::detail
