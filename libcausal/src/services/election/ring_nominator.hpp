#pragma once

#include "services/election/nominator.hpp"

#include <map>
#include <optional>

namespace causal::detail {

/// Chang and Roberts' algorithm: a member wins if its token comes home, which
/// it does unless it meets a higher member.
///
/// The ring runs by rising priority, so when all start at once, every token but
/// the highest ends after one hop. Each hop is acknowledged, and a successor
/// that stays silent is skipped. A message ends when it would skip its own
/// candidate, so none circles for ever.
class ring_nominator final : public nominator {
public:
  ring_nominator(circle& members, pace timing) noexcept
    : members_(&members), pace_(timing) {}

  void start(instant now) override;

  void stop() override;

  bool has_won() const noexcept override { return won_; }

  void receive(seat from, const election_message& x, bool contends,
               instant now) override;

  void advance(instant now) override;

  instant next_wake() const noexcept override;

private:
  /// The latest message of one kind about one candidate that has come by.
  struct hop {
    election_message what;
    seat to = own_seat;
    /// For the acknowledgement. Once that has come, it is `never`.
    instant deadline = never;
  };

  using hop_key = std::pair<election_message::kind, int64_t>;

  void pass_on(const election_message& x, instant now);

  void come_home(const election_message& x, instant now);

  /// Returns the next trusted member, which is this one if there is no other.
  seat successor() const noexcept;

  circle* members_;
  pace pace_;
  /// At most two for each seat.
  std::map<hop_key, hop> hops_;
  /// When this member sent the token that it waits for.
  std::optional<instant> began_;
  bool won_ = false;
};

} // namespace causal::detail
