#include "causal/clock/dense_clock.hpp"

#include <ctime>

namespace causal {

std::string to_string(const dense_time& x) {
  return std::to_string(x.physical.time_since_epoch().count()) + '+'
         + std::to_string(x.logical);
}

wall_time detail::coarse_wall_time() noexcept {
#ifdef CLOCK_REALTIME_COARSE
  timespec now{};
  clock_gettime(CLOCK_REALTIME_COARSE, &now);
  return wall_time{std::chrono::seconds{now.tv_sec}
                   + std::chrono::nanoseconds{now.tv_nsec}};
#else
  return std::chrono::system_clock::now();
#endif
}

dense_clock::dense_clock(actor_uid owner, wall_clock wall)
  : now_({}, 0, owner), wall_(std::move(wall)) {}

dense_time dense_clock::tick() {
  detail::advance(now_, wall_());
  return now_;
}

dense_time dense_clock::receive(const dense_time& sent) {
  detail::catch_up(now_, sent);
  return tick();
}

} // namespace causal
