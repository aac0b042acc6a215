#pragma once

#include "causal/election/election_options.hpp"
#include "services/election/nominator.hpp"
#include "services/election/tally.hpp"
#include "services/election/voter.hpp"

#include <map>
#include <memory>
#include <optional>
#include <utility>

namespace causal::detail {

/// One member of an election across nodes. It has no thread, socket or clock:
/// after each call, the caller publishes `current()`, sends `outbox()`, saves
/// `to_save()`, and calls `advance` again at `next_wake()`.
///
/// Without a leader, a member goes through three steps. The `nominator` finds
/// that it is the highest. A canvass finds that a quorum would vote for it.
/// Only then does it claim a term, so a hopeless member disturbs nobody.
class contender {
public:
  struct reign {
    seat leader = own_seat;
    ballot held;
    /// A member's own reign is over at this time, whether or not it is running.
    instant until;
  };

  /// `seats` counts all members, present or not. `saved` is from the last life.
  contender(const election_options& options, size_t seats, life_id life,
            term saved, moment now);

  contender(const contender&) = delete;

  contender& operator=(const contender&) = delete;

  // -- in ---------------------------------------------------------------------

  /// @pre No other present member has `priority`.
  void meet(seat who, int64_t priority, moment now);

  /// `who` is out of reach. It may well be alive, and keeps any lease.
  void part(seat who, moment now);

  void receive(seat from, const election_message& x, moment now);

  void advance(moment now);

  /// `x` has reached the disk, or there is none.
  void saved(term x, moment now);

  /// Ends this member's reign, if any, and lets the next leader be.
  void resign(moment now);

  /// Resigns, and never stands again.
  void retire(moment now);

  /// Says that nothing acts on the last reign any more, so that the voters
  /// need not wait for its lease to run out.
  void release(moment now);

  // -- out --------------------------------------------------------------------

  /// The leader, as far as this member knows.
  const std::optional<reign>& current() const noexcept { return reign_; }

  bool leads() const noexcept { return phase_ == phase::leading; }

  /// If so, this member stays out of elections until `release`.
  bool awaits_release() const noexcept { return farewell_.has_value(); }

  /// The caller empties it.
  std::vector<circle::posting>& outbox() noexcept { return members_.outbox; }

  term to_save() const noexcept { return voter_.to_save(); }

  instant next_wake() const noexcept;

private:
  enum class phase { idle, nominating, canvassing, claiming, leading };

  // -- contender.cpp: what the passing of time calls for ----------------------

  /// Comes first in each call, so that nothing revives a lapsed lease.
  void set_time(moment now);

  /// Comes last in each call.
  void proceed();

  void enter(phase next, instant deadline);

  /// Tells whether this member could stand, were there no leader.
  bool may_stand() const noexcept;

  /// Tells whether lower members should leave the election to this one.
  bool contends() const noexcept { return may_stand() && !stranded_; }

  /// Tells whether this member has neither a leader nor a promise to keep.
  bool is_free() const noexcept { return !reign_ && voter_.is_free(now()); }

  /// When this member may ask the present leader to make way.
  instant takeover_time() const noexcept;

  instant now() const noexcept { return now_.steady; }

  // -- contender_standing.cpp: this member as a candidate and leader ----------

  void nominate();

  void canvass();

  void on_pledge(seat from, const election_message& x);

  void claim();

  /// How long a claim may take. Each new one needs a new write on each voter's
  /// disk, so with a fixed limit, slower disks would elect nobody for ever.
  pace::duration claim_time() const noexcept;

  /// Sends the claim or the renewal to all, this member included.
  void ask_for_lease();

  void on_grant(seat from, const election_message& x);

  /// Ends whatever attempt or reign this member is in.
  void stand_down();

  // -- contender_voting.cpp: this member as a voter ---------------------------

  void on_canvass(seat from, const election_message& x);

  bool would_vote_for(seat candidate) const noexcept;

  void on_claim(seat from, const election_message& x);

  void on_coordinator(seat from, const election_message& x);

  void on_release(const election_message& x);

  /// Sends the pledges and the grant that had to wait.
  void send_late_answers();

  pace pace_;
  bool sticky_;
  size_t quorum_;
  life_id life_;
  moment now_;
  circle members_;
  size_t present_ = 1;
  std::unique_ptr<nominator> nominator_;
  voter voter_;

  std::optional<reign> reign_;
  /// The greatest ballot that is known to have led, and if it has been
  /// released.
  ballot latest_;
  bool latest_is_over_ = false;
  /// Since when the leader has been heard without a gap.
  instant following_since_;
  /// A term that other voters have told of.
  term rumoured_{};

  phase phase_ = phase::idle;
  /// The end of the phase. While idle, the earliest start of the next.
  instant deadline_ = long_ago;
  ballot ballot_;
  /// How many claims have run out of time since there was a leader.
  unsigned late_claims_ = 0;
  /// When the canvass, or the latest claim or renewal, was sent.
  instant asked_;
  tally reachable_;
  tally support_;
  /// The release of the last reign, until it may be sent.
  std::optional<election_message> farewell_;

  instant started_;
  /// This member does not stand before then.
  instant resting_until_;
  /// No quorum has answered its last canvass, so others do not wait for it.
  bool stranded_ = false;
  bool resigned_ = false;
  bool retired_ = false;
  /// The leader that followed this member's resignation.
  ballot spared_;
  /// Until then, its grants ask the leader to make way.
  instant challenging_until_ = long_ago;

  /// Canvasses that were turned down, and until when each is worth a yes.
  std::map<seat, std::pair<election_message, instant>> suitors_;
  /// A grant that waits for the disk.
  std::optional<circle::posting> unsaved_grant_;
};

} // namespace causal::detail
