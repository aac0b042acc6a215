#pragma once

#include "services/election/protocol/local_bully.hpp"

#include <map>

namespace causal::detail {

/// Keeps the membership of an election within a system, and chooses the
/// nominee: the member that should lead.
///
/// That is the highest, with two exceptions. If the election is sticky, the
/// nominee stays for as long as it lives. And a member that resigns does not
/// take over again from its successor.
class nominee_selector {
public:
  explicit nominee_selector(bool sticky) noexcept : sticky_(sticky) {}

  const bully_membership& current() const noexcept { return membership_; }

  void set_sticky(bool x) noexcept { sticky_ = x; }

  /// @pre No other member has `priority`, unless it is about to leave.
  void join(member_id who, int64_t priority);

  void leave(member_id who);

  /// Starts a new round if `who` is the nominee. A sole member succeeds
  /// itself.
  void resign(member_id who);

private:
  /// Starts a new round for the highest member, passing over `excluded` if
  /// there is any other.
  void choose(member_id excluded);

  bool sticky_;
  std::map<member_id, int64_t> priorities_;
  bully_membership membership_;
};

} // namespace causal::detail
