#include "core/actor_lock.hpp"

#include <chrono>
#include <thread>

namespace causal::detail {

bool actor_lock::acquire_or_park() noexcept {
  // The holder is mostly the actor's last run, which has blocked the mailbox
  // and ends within nanoseconds. That is sooner than a worker could be woken.
  constexpr int looks = 200;
  for (int i = 0; i < looks && is_held(); ++i) {
  }
  return acquire_or_set(parked);
}

actor_lock::release_result actor_lock::release() noexcept {
  for (auto seen = state_.load(); (seen & interrupted) == 0;)
    if (state_.compare_exchange_weak(seen, idle))
      return (seen & parked) != 0 ? release_result::was_parked
                                  : release_result::released;
  return release_result::interrupted;
}

bool actor_lock::acquire_or_set(uint8_t flag) noexcept {
  // Setting a flag again orders it after all that the caller has done.
  auto seen = idle;
  while (!state_.compare_exchange_weak(
    seen, seen == idle ? held : static_cast<uint8_t>(seen | flag))) {
  }
  return seen == idle;
}

void actor_lock::wait_and_acquire() noexcept {
  // The actor's last run ends within nanoseconds. A visitor that saves a large
  // state may take long.
  constexpr int spins = 2000;
  constexpr int yields = 100;
  for (int attempt = 0; is_held() || !try_acquire();) {
    if (attempt == spins + yields)
      std::this_thread::sleep_for(std::chrono::microseconds{50});
    else if (++attempt > spins)
      std::this_thread::yield();
  }
}

} // namespace causal::detail
