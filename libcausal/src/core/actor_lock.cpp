#include "core/actor_lock.hpp"

#include <chrono>
#include <thread>

namespace causal::detail {

bool actor_lock::acquire_or_interrupt() noexcept {
  for (;;) {
    if (try_change(idle, held))
      return true;
    // Setting the flag again orders it after all that the visitor has done.
    if (try_change(held, interrupted) || try_change(interrupted, interrupted))
      return false;
  }
}

void actor_lock::wait_and_acquire() noexcept {
  // The actor's last run ends within nanoseconds. A visitor that saves a large
  // state may take long.
  constexpr int spins = 2000;
  constexpr int yields = 100;
  for (int attempt = 0; is_held() || !try_change(idle, held);) {
    if (attempt == spins + yields)
      std::this_thread::sleep_for(std::chrono::microseconds{50});
    else if (++attempt > spins)
      std::this_thread::yield();
  }
}

} // namespace causal::detail
