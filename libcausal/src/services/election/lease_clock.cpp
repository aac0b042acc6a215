// Reads the real clocks, which nothing in protocol/ may do.

#include "services/election/protocol/lease_time.hpp"

#include <algorithm>
#include <ctime>

namespace causal::detail {

using namespace std::chrono;

instant lease_clock::now() noexcept {
#ifdef CLOCK_BOOTTIME
  constexpr auto source = CLOCK_BOOTTIME;
#else
  constexpr auto source = CLOCK_MONOTONIC;
#endif
  timespec now{};
  clock_gettime(source, &now);
  return instant{seconds{now.tv_sec} + nanoseconds{now.tv_nsec}};
}

moment moment::now() noexcept {
  auto wall = floor<microseconds>(system_clock::now().time_since_epoch());
  return {lease_clock::now(),
          term{static_cast<uint64_t>(std::max<int64_t>(wall.count(), 0))}};
}

} // namespace causal::detail
