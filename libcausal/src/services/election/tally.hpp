#pragma once

#include "services/election/circle.hpp"

#include <algorithm>

namespace causal::detail {

/// Counts answers by seat, and says how recent those of a quorum are.
class tally {
public:
  tally(size_t seats, size_t quorum)
    : asked_(seats, long_ago), quorum_(quorum) {}

  void clear() noexcept {
    std::fill(asked_.begin(), asked_.end(), long_ago);
    since_ = long_ago;
  }

  /// Notes that `from` has answered a question that was sent at `asked`.
  void add(seat from, instant asked) {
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
  std::vector<instant> asked_;
  size_t quorum_;
  instant since_ = long_ago;
};

} // namespace causal::detail
