#pragma once

#include "services/election/nominator.hpp"

namespace causal::detail {

/// The bully algorithm: a member wins if no higher one says `ok`.
///
/// A lease runs out for all members at once, so asking all higher ones would
/// take N² messages. Each asks the highest first, then the next 4, then 16.
class bully_nominator final : public nominator {
public:
  bully_nominator(circle& members, pace timing) noexcept
    : members_(&members), pace_(timing) {}

  void start(instant now) override;

  void stop() override;

  bool has_won() const noexcept override { return won_; }

  void receive(seat from, const election_message& x, bool contends,
               instant now) override;

  void advance(instant now) override;

  instant next_wake() const noexcept override { return deadline_; }

private:
  void ask_next_wave(instant now);

  circle* members_;
  pace pace_;
  /// The highest comes last.
  std::vector<seat> unasked_;
  std::vector<seat> awaited_;
  size_t wave_size_ = 1;
  /// Tells the answers to this attempt from those to earlier ones.
  instant began_;
  instant deadline_ = never;
  bool won_ = false;
};

} // namespace causal::detail
