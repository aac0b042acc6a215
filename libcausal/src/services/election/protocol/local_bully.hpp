#pragma once

#include "causal/election/term.hpp"

#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <vector>

namespace causal::detail {

/// Identifies a member of an election within a system. A member that leaves and
/// joins again gets a new ID.
enum class member_id : uint64_t {};

/// Who takes part, and which of them should lead: the nominee.
struct bully_membership {
  std::set<member_id> members;
  member_id nominee{};
  /// Grows whenever the nominee changes, or has to be elected again.
  uint64_t round = 0;
};

struct bully_message {
  enum class kind : uint8_t {
    /// To the nominee: "I know no leader."
    election,
    /// From the nominee: "I am taking over; stop leading."
    halt,
    /// To the nominee: "I do not lead, and will not in this round."
    ok,
    /// From the nominee: "I lead."
    coordinator,
  };

  kind type{};
  member_id from{};
  member_id to{};
  uint64_t round = 0;
  /// Only for `coordinator`.
  term number{};
};

/// One member of a bully election (Garcia-Molina, 1982) within one system, as a
/// pure state machine. There the end of a member is known for certain, so the
/// caller supplies the membership, and no timeouts are needed.
///
/// The nominee sends `halt` to each other member, which stops leading and
/// answers `ok`. Only when all have answered or ended does the nominee take a
/// term and send `coordinator`, so no two lead at once. A member that knows no
/// leader asks the nominee with `election`. A `halt` or `ok` from another round
/// is ignored.
///
/// Messages may be delayed and reordered. The membership that the caller passes
/// may be out of date, on two conditions: it drops only members that have
/// ended, and it is never older than that of a message's sender.
class local_bully {
public:
  struct leader_info {
    member_id leader{};
    term number{};

    friend bool operator==(const leader_info& x,
                           const leader_info& y) noexcept {
      return x.leader == y.leader && x.number == y.number;
    }
  };

  using outbox = std::vector<bully_message>;

  /// `next_term` yields a term greater than any that it has yielded to anyone.
  local_bully(member_id self, std::function<term()> next_term)
    : self_(self), next_term_(std::move(next_term)) {}

  /// The leader, as far as this member knows.
  const std::optional<leader_info>& current() const noexcept {
    return current_;
  }

  bool leads() const noexcept { return current_ && current_->leader == self_; }

  /// @pre `latest` has this member.
  void update(bully_membership latest, outbox& out);

  void receive(const bully_message& x, outbox& out);

  /// Stops leading. The next call must be an `update` to a later round.
  void resign() noexcept;

private:
  /// Does whatever the state calls for and has not been done.
  void proceed(outbox& out);

  void send(bully_message::kind type, member_id to, outbox& out) const;

  member_id self_;
  std::function<term()> next_term_;
  bully_membership membership_;
  std::optional<leader_info> current_;
  term latest_term_{};
  /// Whether the nominee of this round has been asked who leads.
  bool asked_ = false;
  /// While taking over, the members that have yet to say `ok`.
  std::optional<std::set<member_id>> halting_;
};

} // namespace causal::detail
