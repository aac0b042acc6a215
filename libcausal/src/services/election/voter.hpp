#pragma once

#include "services/election/election_message.hpp"

namespace causal::detail {

/// One member's vote. All of an election's safety rests on two rules here,
/// since any two majorities share a voter:
///
/// - It is bound to one ballot at a time, so no two leases overlap.
/// - It grants a new ballot only a term above all that it has granted.
///
/// Both hold across a restart. A new voter may have been bound, so it waits for
/// one lease. It may have granted the saved term, or any that a wall clock has
/// shown, so it starts above both.
class voter {
public:
  enum class verdict { granted, bound, stale };

  voter(pace timing, term saved, moment start) noexcept;

  bool is_free(instant now) const noexcept { return now >= bound_until_; }

  instant bound_until() const noexcept { return bound_until_; }

  /// A claim must exceed this.
  term highest() const noexcept { return highest_; }

  /// Answers a candidate. A grant counts only once it `is_saved`.
  verdict claim(ballot x, instant now) noexcept;

  /// Answers a leader. Its term may be below that of a candidate who has
  /// failed since: its lease has never lapsed, so nobody else has led.
  bool renew(ballot x, instant now) noexcept;

  void release(ballot x, instant now) noexcept;

  /// The term that belongs in the state file.
  term to_save() const noexcept { return granted_; }

  void saved(term x) noexcept;

  bool is_saved(ballot x) const noexcept { return saved_ >= x.number; }

private:
  bool is_open_to(ballot x, instant now) const noexcept;

  void bind(ballot x, instant now) noexcept;

  pace pace_;
  term saved_;
  term granted_;
  term highest_;
  ballot bound_to_;
  instant bound_until_;
  /// Whether `bound_to_` has been given up, so that its stragglers bind nobody.
  bool released_ = true;
};

} // namespace causal::detail
