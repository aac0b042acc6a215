#pragma once

#include "causal/actor/actor_sample.hpp"
#include "causal/clock/dense_clock.hpp"

#include <algorithm>
#include <atomic>

namespace causal::detail {

/// All that other threads can learn of an actor that is inside a handler.
struct handler_sign {
  void hang(work_key for_work, request_key for_request) noexcept {
    since.store(coarse_wall_time(), std::memory_order_relaxed);
    work.store(for_work, std::memory_order_relaxed);
    request.store(for_request, std::memory_order_relaxed);
  }

  void take_down() noexcept { since.store({}, std::memory_order_relaxed); }

  std::optional<actor_sample::handler> read() const noexcept {
    auto start = since.load();
    if (start == wall_time{})
      return std::nullopt;
    return actor_sample::handler{
      std::max<actor_sample::duration>(coarse_wall_time() - start, {}), work};
  }

  std::atomic<wall_time> since{};
  std::atomic<work_key> work{};
  /// Zero unless the handler's message is a request.
  std::atomic<request_key> request{};
};

} // namespace causal::detail
