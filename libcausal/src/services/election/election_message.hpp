#pragma once

#include "causal/detail/base/ordered.hpp"
#include "services/election/lease_time.hpp"

#include <tuple>

namespace causal::detail {

/// One life of one member. Drawn at random when the member starts.
enum class life_id : uint64_t {};

/// One attempt to lead, and the leadership that may come of it.
struct ballot : ordered<ballot> {
  constexpr ballot() noexcept = default;

  constexpr ballot(term value, life_id owner) noexcept
    : number(value), life(owner) {}

  constexpr auto sort_key() const noexcept { return std::tuple{number, life}; }

  term number{};
  life_id life{};
};

/// What members on different nodes say to each other. Any of it may be lost,
/// late or repeated. An answer has the `about` and `sent` of its question.
struct election_message {
  /// The values are part of the wire format.
  enum class kind : uint8_t {
    /// Bully, upwards: "I know no leader."
    election,
    /// Bully, downwards: "Leave it to me", or without `yes`, "Not me."
    ok,
    /// Ring: "`candidate` is the highest so far."
    token,
    /// Ring: "`candidate` has won."
    elected,
    /// Ring: "I have your `token`", or with `yes`, your `elected`.
    ack,
    /// "Would you vote for me?" It binds nobody and raises no term.
    canvass,
    /// "Yes, for a term above `known`", or without `yes`, "Not now."
    pledge,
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
  /// On the clock of the member that began the exchange.
  instant sent;
  term known{};
  /// A priority.
  int64_t candidate = 0;
  bool yes = false;
};

} // namespace causal::detail
