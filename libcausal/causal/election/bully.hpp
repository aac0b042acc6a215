#pragma once

#include "causal/clock/ordered.hpp"
#include "causal/election/term.hpp"

#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <tuple>
#include <vector>

namespace causal::detail {

/// One life of one member, ordered by priority. A member that comes back is
/// another one.
struct member_id : ordered<member_id> {
  constexpr member_id() noexcept = default;

  constexpr member_id(int64_t rank, uint64_t life) noexcept
    : priority(rank), incarnation(life) {}

  constexpr auto sort_key() const noexcept {
    return std::tuple{priority, incarnation};
  }

  int64_t priority = 0;
  uint64_t incarnation = 0;
};

struct bully_message {
  enum class kind : uint8_t {
    /// Up: "I know no leader."
    election,
    /// Down: "I am taking over; stop leading."
    halt,
    /// Up: "I do not lead, and will not while you live."
    ok,
    /// Down: "I lead."
    coordinator,
  };

  kind type{};
  member_id from;
  member_id to;
  /// Only for `coordinator`.
  term number{};
};

/// One member of a bully election (Garcia-Molina, 1982).
///
/// The highest living member leads, but only after each lower one has said
/// that it does not, so no two lead at once. Messages may be delayed and
/// reordered. The caller's list of members may lag, on two conditions: it drops
/// only members that have ended, and it has each living member before any
/// message from it.
class bully {
public:
  struct reign {
    member_id leader;
    term number{};

    friend bool operator==(const reign& x, const reign& y) noexcept {
      return x.leader == y.leader && x.number == y.number;
    }
  };

  using outbox = std::vector<bully_message>;

  /// `next_term` yields a term greater than any that it has yielded to anyone.
  bully(member_id self, std::function<term()> next_term)
    : self_(self), next_term_(std::move(next_term)) {}

  /// The leader, as far as this member knows.
  const std::optional<reign>& current() const noexcept { return current_; }

  bool leads() const noexcept { return current_ && current_->leader == self_; }

  /// Takes the living members, this one among them.
  void update(std::set<member_id> members, outbox& out);

  void receive(const bully_message& x, outbox& out);

private:
  /// Does whatever the state calls for and has not been done.
  void proceed(outbox& out);

  void send(bully_message::kind type, member_id to, outbox& out) const;

  member_id self_;
  std::function<term()> next_term_;
  std::set<member_id> members_;
  std::optional<reign> current_;
  term latest_term_{};
  /// The member whose answer this one waits for.
  std::optional<member_id> asked_;
  /// While taking over, the members that have yet to say `ok`.
  std::optional<std::set<member_id>> halting_;
};

} // namespace causal::detail
