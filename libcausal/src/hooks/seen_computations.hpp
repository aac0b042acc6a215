#pragma once

#include "envelope/weight.hpp"

#include <memory>
#include <set>

namespace causal::detail {

/// The computations that one actor has worked for. Those that are over are
/// forgotten from time to time, so counting a computation's actors takes no
/// table of them, and no lock.
class seen_computations {
public:
  using identity = std::shared_ptr<const work_key>;

  /// Returns whether `x` is new.
  bool add(const identity& x) {
    if (x == latest_)
      return false;
    if (auto last = std::exchange(latest_, x); last.use_count() > 1)
      remember(last);
    return !earlier_ || earlier_->all.count(x) == 0;
  }

private:
  struct earlier_ones {
    std::set<identity::weak_type, std::owner_less<>> all;
    size_t next_sweep = 0;
  };

  void remember(const identity& x) {
    if (!earlier_)
      earlier_ = std::make_unique<earlier_ones>();
    auto& [all, next_sweep] = *earlier_;
    if (all.insert(x).second && all.size() > next_sweep) {
      for (auto at = all.begin(); at != all.end();)
        at = at->expired() ? all.erase(at) : std::next(at);
      next_sweep = 2 * all.size();
    }
  }

  identity latest_;
  std::unique_ptr<earlier_ones> earlier_;
};

} // namespace causal::detail
