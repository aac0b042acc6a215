#pragma once

#include "clock/actor_spans.hpp"

#include <atomic>
#include <memory>
#include <mutex>

namespace causal::detail {

/// The retired actors of this node and of all that it has heard of: those that
/// have ended so long ago that vectors may forget them. Thread-safe.
class retired_set {
public:
  /// Changes whenever there are more. It is only compared, and wraps around.
  enum class edition : uint16_t {};

  /// A vector of up to this many rows of 128 actors forgets nothing.
  static constexpr size_t exact_rows = 16;

  /// Beyond this many spans, the narrowest stay in the vectors.
  static constexpr size_t max_spans = 16'384;

  edition latest() const noexcept {
    return edition_.load(std::memory_order_relaxed);
  }

  std::shared_ptr<const actor_spans> spans() const {
    std::lock_guard lock{mutex_};
    return spans_;
  }

  void add(const actor_spans& more) {
    std::lock_guard lock{mutex_};
    auto all = spans_->united(more).widest(max_spans);
    if (all.spans() == spans_->spans())
      return;
    spans_ = std::make_shared<const actor_spans>(std::move(all));
    edition_ = static_cast<edition>(static_cast<uint16_t>(latest()) + 1);
  }

private:
  std::atomic<edition> edition_{};
  /// Each receive reads the edition, so that has a cache line to itself.
  alignas(64) mutable std::mutex mutex_;
  std::shared_ptr<const actor_spans> spans_ = std::make_shared<actor_spans>();
};

} // namespace causal::detail
