#pragma once

#include "services/explain/hold_table.hpp"

namespace causal::detail {

/// Weight that is kept outside the actors, and listed for surveys while it is.
/// Thread-safe, and may outlive its system.
class outside_hold {
public:
  /// Holds the computation that the calling thread works for, if any: for the
  /// computation `nested`, or else for a work token.
  static std::shared_ptr<outside_hold> of_caller(work_key nested = {});

  outside_hold(weight share, std::shared_ptr<hold_table> table,
               work_key nested);

  ~outside_hold() { release(); }

  /// Returns none after the release.
  weight split();

  /// Lets the weight go home, after `done` has been added to its computation.
  void release(const work_tally& done = {});

  const std::shared_ptr<hold_table>& table() const noexcept { return table_; }

private:
  std::mutex mutex_;
  weight share_;
  std::shared_ptr<hold_table> table_;
  work_key nested_;
};

/// Runs `f` so that what it sends belongs to the computation of `share`, or to
/// none. `table` is for holds that are made outside an actor.
void run_with(weight share, const std::function<void()>& f,
              std::shared_ptr<hold_table> table = nullptr);

} // namespace causal::detail
