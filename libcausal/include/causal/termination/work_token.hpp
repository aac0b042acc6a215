#pragma once

#include <functional>
#include <memory>

namespace causal {

namespace detail {

class external_weight;

} // namespace detail

/// Keeps a computation open while its work runs outside the actors, until the
/// last copy is gone. Copies may be used on different threads.
class work_token {
public:
  /// Makes an empty token, which keeps no computation open.
  work_token() noexcept = default;

  explicit operator bool() const noexcept { return weight_ != nullptr; }

  /// Runs `f` on this thread. What it sends to causal actors belongs to the
  /// computation. Outside an actor, that leaves out spawns and delayed sends.
  void resume(const std::function<void()>& f) const;

  /// Empties this copy. Other copies still keep the computation open.
  void release() noexcept { weight_ = nullptr; }

private:
  friend work_token keep_open();

  std::shared_ptr<detail::external_weight> weight_;
};

/// Returns a token for the computation that the calling causal actor works for,
/// or an empty one.
[[nodiscard]] work_token keep_open();

/// Runs `f` so that nothing that it sends, requests or spawns belongs to a
/// computation. For heartbeats and the like.
void leave_out(const std::function<void()>& f);

} // namespace causal
