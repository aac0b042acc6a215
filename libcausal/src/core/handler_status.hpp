#pragma once

#include "causal/clock/dense_clock.hpp"
#include "envelope/weight.hpp"

#include <atomic>

namespace causal::detail {

/// Names a request on all nodes: a hash of its sender and its ID.
enum class request_key : uint64_t {};

/// All that other threads can learn of an actor that is inside a handler.
struct handler_status {
  void set(work_key for_work, request_key for_request) noexcept {
    since.store(coarse_wall_time(), std::memory_order_relaxed);
    work.store(for_work, std::memory_order_relaxed);
    request.store(for_request, std::memory_order_relaxed);
  }

  void clear() noexcept { since.store({}, std::memory_order_relaxed); }

  /// When the handler began. Zero while the actor is idle.
  std::atomic<wall_time> since{};

  /// The computation that the handler works for.
  std::atomic<work_key> work{};

  /// Zero unless the handler's message is a request.
  std::atomic<request_key> request{};
};

} // namespace causal::detail
