#pragma once

#include "causal/election/election_options.hpp"
#include "services/election/protocol/nominator.hpp"
#include "services/election/protocol/vote_tally.hpp"
#include "services/election/protocol/voter.hpp"

#include <map>
#include <memory>
#include <optional>
#include <utility>

namespace causal::detail {

/// One member of an election across nodes, as a pure state machine.
///
/// The textbook's bully and ring algorithms elect a leader on each side of a
/// partition. So here they only nominate, and a member leads only while it
/// holds a lease from a majority. A member that knows no leader goes through
/// four phases:
///
/// 1. Nominating. The `nominator` finds that no higher member will run.
/// 2. Pre-voting, as in Raft. It asks all whether they would vote for it. That
///    binds nobody and raises no term, so a member that cannot win disturbs
///    nobody.
/// 3. Claiming. It picks a term above all that it knows, and sends a `claim`.
///    Each `voter` that accepts saves the term, and then sends a `grant`: a
///    promise to grant nobody else for one lease.
/// 4. Leading, once a majority has granted. It sends a `coordinator` message
///    six times in each lease, and the grants that answer it renew the lease.
///
/// The leader counts its lease from when it sent the request, and uses only
/// nine tenths of it. A voter counts from when the request came. So the leader
/// stops before a majority is free to elect another. Safety needs only this and
/// the rules of `voter`; all other timeouts affect only how soon there is a
/// leader.
///
/// A leader that steps down sends a `release`, which frees the voters before
/// the lease is over. A higher member never deposes a healthy leader by force:
/// when it has heard the leader for two leases and has reached a majority, it
/// asks in its grants to take over, and the leader steps down and names it.
///
/// The class has no thread, socket or clock. After each call, the caller
/// publishes `current()`, sends `outbox()`, saves `to_save()`, and arranges to
/// call `advance` at `next_wake()`.
class lease_election {
public:
  struct leader_info {
    voter_index index = own_index;
    ballot held;
    /// When the lease expires. If this member is the leader, its leadership
    /// ends then, even if it is paused and cannot notice.
    instant until;
  };

  /// `size` counts all members, connected or not. `saved` is the term that was
  /// on the disk when this member started.
  lease_election(const election_options& options, size_t size,
                 election_incarnation incarnation, term saved, moment now);

  lease_election(const lease_election&) = delete;

  lease_election& operator=(const lease_election&) = delete;

  // -- in ---------------------------------------------------------------------

  /// `who` has connected, with the same configuration.
  /// @pre No other connected member has `priority`.
  void connect(voter_index who, int64_t priority, moment now);

  /// `who` is out of reach. It may well be alive, and keeps any lease.
  void disconnect(voter_index who, moment now);

  void receive(voter_index from, const election_message& x, moment now);

  void advance(moment now);

  /// `x` has reached the disk, or there is none.
  void saved(term x, moment now);

  /// Steps down if this member leads. It will not ask to take over from its
  /// successor.
  void resign(moment now);

  /// Steps down, and never runs for leader again.
  void retire(moment now);

  /// Says that nothing acts on the leadership that this member has given up any
  /// more. The voters are told, so they need not wait for its lease to expire.
  void release(moment now);

  // -- out --------------------------------------------------------------------

  /// The leader, as far as this member knows.
  const std::optional<leader_info>& current() const noexcept { return leader_; }

  bool leads() const noexcept { return phase_ == phase::leading; }

  /// Tells whether this member has stepped down and waits for a call of
  /// `release`. It does not run for leader until then.
  bool awaits_release() const noexcept { return pending_release_.has_value(); }

  /// The caller empties it.
  std::vector<election_context::outgoing>& outbox() noexcept {
    return members_.outbox;
  }

  term to_save() const noexcept { return voter_.to_save(); }

  instant next_wake() const noexcept;

private:
  enum class phase { idle, nominating, pre_voting, claiming, leading };

  // -- lease_election.cpp: timeouts -------------------------------------------

  /// Comes first in each call. It ends an expired lease, so that a late grant
  /// cannot revive it.
  void set_time(moment now);

  /// Comes last in each call. It does all that has become due.
  void proceed();

  void enter(phase next, instant deadline);

  /// Tells whether this member could run for leader, if there were none.
  bool may_run() const noexcept;

  /// Tells whether lower members should leave the election to this one.
  bool is_candidate() const noexcept { return may_run() && !isolated_; }

  /// Tells whether this member knows no leader, and is bound by no grant.
  bool is_free() const noexcept { return !leader_ && voter_.is_free(now()); }

  /// When this member may ask to take over from the present leader.
  instant takeover_time() const noexcept;

  instant now() const noexcept { return now_.steady; }

  // -- lease_election_candidate.cpp: as a candidate and as the leader ---------

  void nominate();

  void pre_vote();

  void on_pre_vote_reply(voter_index from, const election_message& x);

  void claim();

  /// How long a claim may take. Each new claim needs a new write on each
  /// voter's disk, so with a fixed limit, disks that are slower than it would
  /// never elect anybody. It doubles with each claim that times out.
  lease_timing::duration claim_time() const noexcept;

  /// Sends the claim or the renewal to all, this member included.
  void ask_for_lease();

  void on_grant(voter_index from, const election_message& x);

  /// Ends this member's leadership, or its attempt to lead.
  void step_down();

  // -- lease_election_follower.cpp: as a voter and as a follower --------------

  void on_pre_vote(voter_index from, const election_message& x);

  bool would_vote_for(voter_index candidate) const noexcept;

  void on_claim(voter_index from, const election_message& x);

  void on_coordinator(voter_index from, const election_message& x);

  void on_release(const election_message& x);

  /// Sends the answers that had to wait: a grant whose term is now saved, and a
  /// yes to each recent pre-vote that this member can now support.
  void send_late_answers();

  lease_timing timing_;
  bool sticky_;
  size_t quorum_;
  election_incarnation incarnation_;
  moment now_;
  election_context members_;
  size_t connected_ = 1;
  std::unique_ptr<nominator> nominator_;
  voter voter_;

  std::optional<leader_info> leader_;
  /// The greatest ballot that is known to have led, and whether it has been
  /// released.
  ballot latest_;
  bool latest_is_over_ = false;
  /// Since when the leader has been heard without a gap.
  instant following_since_;
  /// The highest term that other voters have reported.
  term highest_reported_{};

  phase phase_ = phase::idle;
  /// The end of the phase. While idle, the earliest start of the next.
  instant deadline_ = long_ago;
  ballot ballot_;
  /// How many claims have run out of time since there was a leader.
  unsigned late_claims_ = 0;
  /// When the pre-vote, or the latest claim or renewal, was sent.
  instant asked_;
  /// The members that have answered the pre-vote, with yes or no.
  vote_tally reachable_;
  /// Those that have said yes to it, or later have granted the lease.
  vote_tally support_;
  /// The `release` message for the last leadership, until it may be sent.
  std::optional<election_message> pending_release_;

  instant started_;
  /// This member does not run for leader before then.
  instant backoff_until_;
  /// No quorum has answered its last pre-vote. It then tells lower members not
  /// to wait for it, and votes for them.
  bool isolated_ = false;
  /// It has resigned, and there has been no leader since.
  bool resigned_ = false;
  bool retired_ = false;
  /// The leader that followed this member's resignation. This member does not
  /// ask to take over from it.
  ballot successor_;
  /// Until then, its grants ask the leader to let it take over.
  instant wants_takeover_until_ = long_ago;

  /// Each member's pre-vote that has not had a yes, and until when a yes is
  /// still of use to it.
  std::map<voter_index, std::pair<election_message, instant>> open_pre_votes_;
  /// A grant that waits for the disk.
  std::optional<election_context::outgoing> unsaved_grant_;
};

} // namespace causal::detail
