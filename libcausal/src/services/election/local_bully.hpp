#pragma once

#include "causal/election/term.hpp"

#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <vector>

namespace causal::detail {

/// One life of one member of an election within a system.
enum class member_id : uint64_t {};

/// Who takes part, and who should lead.
struct lineup {
  std::set<member_id> members;
  member_id favourite{};
  /// Grows whenever the favourite changes, or has to be elected again.
  uint64_t round = 0;
};

struct bully_message {
  enum class kind : uint8_t {
    /// To the favourite: "I know no leader."
    election,
    /// From the favourite: "I am taking over; stop leading."
    halt,
    /// To the favourite: "I do not lead, and will not in this round."
    ok,
    /// From the favourite: "I lead."
    coordinator,
  };

  kind type{};
  member_id from{};
  member_id to{};
  uint64_t round = 0;
  /// Only for `coordinator`.
  term number{};
};

/// One member of a bully election (Garcia-Molina, 1982) among members whose
/// end is known for certain, so that it needs no timeouts.
///
/// The favourite leads, but only after each other member has said that it does
/// not, so no two lead at once. Messages may be delayed and reordered. The
/// caller's lineup may lag, on two conditions: it drops only members that have
/// ended, and it is never older than that of a message's sender.
class local_bully {
public:
  struct reign {
    member_id leader{};
    term number{};

    friend bool operator==(const reign& x, const reign& y) noexcept {
      return x.leader == y.leader && x.number == y.number;
    }
  };

  using outbox = std::vector<bully_message>;

  /// `next_term` yields a term greater than any that it has yielded to anyone.
  local_bully(member_id self, std::function<term()> next_term)
    : self_(self), next_term_(std::move(next_term)) {}

  /// The leader, as far as this member knows.
  const std::optional<reign>& current() const noexcept { return current_; }

  bool leads() const noexcept { return current_ && current_->leader == self_; }

  /// Takes a lineup that has this member.
  void update(lineup latest, outbox& out);

  void receive(const bully_message& x, outbox& out);

  /// Stops leading. The next call must be an `update` to a later round.
  void resign() noexcept;

private:
  /// Does whatever the state calls for and has not been done.
  void proceed(outbox& out);

  void send(bully_message::kind type, member_id to, outbox& out) const;

  member_id self_;
  std::function<term()> next_term_;
  lineup lineup_;
  std::optional<reign> current_;
  term latest_term_{};
  /// Whether the favourite of this round has been asked who leads.
  bool asked_ = false;
  /// While taking over, the members that have yet to say `ok`.
  std::optional<std::set<member_id>> halting_;
};

} // namespace causal::detail
