#pragma once

#include "services/election/protocol/election_context.hpp"

#include <algorithm>

namespace causal::detail {

/// Counts the members' answers, at most one for each, and says how recent those
/// of a quorum are. A lease is counted from that time.
class vote_tally {
public:
  vote_tally(size_t size, size_t quorum)
    : asked_(size, long_ago), quorum_(quorum) {}

  void clear() noexcept {
    std::fill(asked_.begin(), asked_.end(), long_ago);
    since_ = long_ago;
  }

  /// Notes that `from` has answered a question that was sent at `asked`.
  void add(voter_index from, instant asked) {
    asked_[from] = std::max(asked_[from], asked);
    auto later = [&](instant x) { return x >= asked; };
    if (asked > since_
        && static_cast<size_t>(
             std::count_if(asked_.begin(), asked_.end(), later))
             >= quorum_)
      since_ = asked;
  }

  bool has_quorum() const noexcept { return since_ != long_ago; }

  /// A quorum has answered questions that were sent at this time or later.
  instant since() const noexcept { return since_; }

private:
  /// For each member, when the latest question that it has answered was sent.
  std::vector<instant> asked_;
  size_t quorum_;
  instant since_ = long_ago;
};

} // namespace causal::detail
