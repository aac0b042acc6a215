#pragma once

#include "services/explain/external_weight_table.hpp"

namespace causal::detail {

/// Weight that no actor, message or timer holds: that of a `work_token`, or of
/// a nested computation in the outer one. It is listed in a table until its
/// release, so that an explanation can name it.
///
/// Thread-safe, and may outlive its system.
class external_weight {
public:
  /// Splits off weight of the computation that the calling thread works for, or
  /// returns null if there is none. It is for the computation `nested`, or
  /// without one, for a work token.
  static std::shared_ptr<external_weight> of_caller(work_key nested = {});

  external_weight(weight share, std::shared_ptr<external_weight_table> table,
                  work_key nested);

  ~external_weight() { release(); }

  /// Returns an empty weight after the release.
  weight split();

  /// Adds `done` to the computation's tally, and returns the weight.
  void release(const work_tally& done = {});

  const std::shared_ptr<external_weight_table>& table() const noexcept {
    return table_;
  }

private:
  std::mutex mutex_;
  weight share_;
  std::shared_ptr<external_weight_table> table_;
  work_key nested_;
};

/// Runs `f` so that what it sends belongs to the computation of `share`, or to
/// none. Outside an actor, an `external_weight` that `f` makes is listed in
/// `table`.
void run_with_weight(weight share, const std::function<void()>& f,
                     std::shared_ptr<external_weight_table> table = nullptr);

} // namespace causal::detail
