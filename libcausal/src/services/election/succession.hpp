#pragma once

#include "services/election/local_bully.hpp"

#include <map>

namespace causal::detail {

/// Decides which member of an election within a system should lead.
///
/// That is the highest, with two exceptions. A sticky favourite stays for as
/// long as it lives, and one that resigns leaves its successor in peace.
class succession {
public:
  explicit succession(bool sticky) noexcept : sticky_(sticky) {}

  const lineup& current() const noexcept { return lineup_; }

  void set_sticky(bool x) noexcept { sticky_ = x; }

  /// @pre No other member has `priority`, unless it is about to leave.
  void join(member_id who, int64_t priority);

  void leave(member_id who);

  /// Starts a new round if `who` is the favourite. A sole member succeeds
  /// itself.
  void resign(member_id who);

private:
  /// Starts a new round for the highest member, passing over `shunned` if there
  /// is any other.
  void choose(member_id shunned);

  bool sticky_;
  std::map<member_id, int64_t> priorities_;
  lineup lineup_;
};

} // namespace causal::detail
