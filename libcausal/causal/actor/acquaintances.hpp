#pragma once

#include "causal/clock/weight.hpp"

#include <memory>
#include <set>

namespace causal::detail {

/// The computations that one actor has worked for. Those that are over are
/// forgotten by and by, so counting a computation's actors takes no table of
/// them, and no lock.
class acquaintances {
public:
  using identity = std::shared_ptr<const work_key>;

  /// Returns whether `x` is new.
  bool meet(const identity& x) {
    if (x == latest_)
      return false;
    if (auto last = std::exchange(latest_, x); last.use_count() > 1)
      remember(last);
    return !earlier_ || earlier_->all.count(x) == 0;
  }

private:
  struct memory {
    std::set<identity::weak_type, std::owner_less<>> all;
    size_t next_sweep = 0;
  };

  void remember(const identity& x) {
    if (!earlier_)
      earlier_ = std::make_unique<memory>();
    auto& [all, next_sweep] = *earlier_;
    if (all.insert(x).second && all.size() > next_sweep) {
      for (auto at = all.begin(); at != all.end();)
        at = at->expired() ? all.erase(at) : std::next(at);
      next_sweep = 2 * all.size();
    }
  }

  identity latest_;
  std::unique_ptr<memory> earlier_;
};

} // namespace causal::detail
