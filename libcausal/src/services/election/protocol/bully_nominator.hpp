#pragma once

#include "services/election/protocol/nominator.hpp"

namespace causal::detail {

/// The bully algorithm: a member wins if no higher one answers its `election`
/// with an `ok` that says yes.
///
/// A lease expires for all members at once, so if each asked all higher ones,
/// that would take N² messages. Each asks in waves instead: the highest first,
/// then the next 4, then the next 16, and so on.
class bully_nominator final : public nominator {
public:
  bully_nominator(election_context& members, lease_timing timing) noexcept
    : members_(&members), timing_(timing) {}

  void start(instant now) override;

  void stop() override;

  bool has_won() const noexcept override { return won_; }

  void receive(voter_index from, const election_message& x, bool is_candidate,
               instant now) override;

  void advance(instant now) override;

  instant next_wake() const noexcept override { return deadline_; }

private:
  void ask_next_wave(instant now);

  election_context* members_;
  lease_timing timing_;
  /// The higher members that have not been asked. The highest comes last.
  std::vector<voter_index> unasked_;
  /// The members of the present wave that have not answered.
  std::vector<voter_index> awaited_;
  size_t wave_size_ = 1;
  /// Tells the answers to this attempt from those to earlier ones.
  instant began_;
  instant deadline_ = never;
  bool won_ = false;
};

} // namespace causal::detail
