#pragma once

#include "causal/detail/base/ordered.hpp"
#include "services/election/protocol/lease_time.hpp"

#include <tuple>

namespace causal::detail {

/// Tells one run of a member from its runs before a restart. Drawn at random
/// when the member starts.
enum class election_incarnation : uint64_t {};

/// Names one attempt to lead, and the leadership that may come of it: the term,
/// and who has claimed it.
struct ballot : ordered<ballot> {
  constexpr ballot() noexcept = default;

  constexpr ballot(term value, election_incarnation owner) noexcept
    : number(value), incarnation(owner) {}

  constexpr auto sort_key() const noexcept {
    return std::tuple{number, incarnation};
  }

  term number{};
  election_incarnation incarnation{};
};

/// A message of the protocol that `lease_election` describes. Any may be lost,
/// late or repeated. An answer repeats the `about` and `sent` of its question,
/// so that the asker can tell which question it answers.
struct election_message {
  /// The values are part of the wire format.
  enum class kind : uint8_t {
    /// Bully, to a higher member: "I know no leader."
    election,
    /// Bully, the answer: "I will run myself", or without `yes`, "I will not."
    ok,
    /// Ring: "`candidate` is the highest so far."
    token,
    /// Ring: "`candidate` has won."
    elected,
    /// Ring: "I have your `token`", or with `yes`, your `elected`.
    ack,
    /// "Would you vote for me?" It binds nobody and raises no term.
    pre_vote,
    /// The answer: "Yes, for a term above `known`", or without `yes`, "Not
    /// now."
    pre_vote_reply,
    /// "Grant me this term and a lease."
    claim,
    /// "I lead; renew my lease."
    coordinator,
    /// "I grant nobody else a lease for now." With `yes`: "Let me take over."
    grant,
    /// To a `claim`: "I have seen the term `known`."
    stale,
    /// To a `coordinator`: "The later term `known` has had a leader."
    superseded,
    /// "I will never use this ballot again." With `yes`: "`candidate` is next."
    release,
  };

  /// Makes the answer to this message.
  election_message answer(kind with, bool affirm = false,
                          term seen = {}) const noexcept {
    return {with, about, sent, seen, candidate, affirm};
  }

  kind type{};
  ballot about;
  /// When the exchange began, on the clock of the member that began it.
  instant sent;
  /// A term that the sender knows of.
  term known{};
  /// The priority of a member, which also identifies it.
  int64_t candidate = 0;
  bool yes = false;
};

} // namespace causal::detail
