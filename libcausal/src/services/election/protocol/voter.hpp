#pragma once

#include "services/election/protocol/election_message.hpp"

namespace causal::detail {

/// Decides what one member votes for. Any two majorities share a voter, so all
/// of an election's safety follows from two rules here:
///
/// - A grant binds the voter to that ballot for one lease, in which it grants
///   no other member's. So no two leases overlap.
/// - It grants a new ballot only for a term above all that it has granted. So
///   terms only grow.
///
/// Both hold across a restart. The voter may have been bound before it, so it
/// grants nothing for one lease. It may have granted the saved term or, if it
/// has no state file, any term that a member's wall clock has shown. So it
/// starts above both.
class voter {
public:
  enum class verdict { granted, bound, stale };

  voter(lease_timing timing, term saved, moment start) noexcept;

  bool is_free(instant now) const noexcept { return now >= bound_until_; }

  instant bound_until() const noexcept { return bound_until_; }

  /// A claim must exceed this.
  term highest() const noexcept { return highest_; }

  /// Answers a candidate. A grant counts only once it `is_saved`.
  verdict claim(ballot x, instant now) noexcept;

  /// Answers a leader. The leader's term may be below that of a candidate that
  /// has failed since. It is granted all the same: the leader's lease has never
  /// expired, so nobody else has led.
  bool renew(ballot x, instant now) noexcept;

  /// The owner of `x` has given it up, which frees a voter that is bound to it.
  void release(ballot x, instant now) noexcept;

  /// The term that belongs in the state file.
  term to_save() const noexcept { return granted_; }

  void saved(term x) noexcept;

  bool is_saved(ballot x) const noexcept { return saved_ >= x.number; }

private:
  bool is_open_to(ballot x, instant now) const noexcept;

  void bind(ballot x, instant now) noexcept;

  lease_timing timing_;
  term saved_;
  term granted_;
  term highest_;
  ballot bound_to_;
  instant bound_until_;
  /// Whether `bound_to_` has been given up. If so, a late claim or renewal for
  /// it must not bind the voter again.
  bool released_ = true;
};

} // namespace causal::detail
