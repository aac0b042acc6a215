#pragma once

#include <functional>
#include <memory>

namespace causal {

namespace detail {

class outside_hold;

} // namespace detail

/// Keeps a computation open while its work runs outside the actors, until the
/// last copy is gone. Copies may be used on different threads.
class work_token {
public:
  /// Holds nothing.
  work_token() noexcept = default;

  explicit operator bool() const noexcept { return hold_ != nullptr; }

  /// Runs `f` on this thread. What it sends to causal actors belongs to the
  /// computation. Outside an actor, that leaves out spawns and delayed sends.
  void resume(const std::function<void()>& f) const;

  /// Lets go of this copy's hold.
  void release() noexcept { hold_ = nullptr; }

private:
  friend work_token keep_open();

  std::shared_ptr<detail::outside_hold> hold_;
};

/// Returns a token for the computation that the calling causal actor works for,
/// or an empty one.
[[nodiscard]] work_token keep_open();

/// Runs `f` so that nothing that it sends, requests or spawns belongs to a
/// computation. For heartbeats and the like.
void leave_out(const std::function<void()>& f);

} // namespace causal
