#include "causal/actor/turn.hpp"

#include <chrono>
#include <thread>

namespace causal::detail {

bool turn::acquire_or_leave_note() noexcept {
  for (;;) {
    if (try_change(idle, held))
      return true;
    // Rewriting a note orders it after whatever the visitor has done so far.
    if (try_change(held, held_with_note)
        || try_change(held_with_note, held_with_note))
      return false;
  }
}

void turn::wait_and_acquire() noexcept {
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
