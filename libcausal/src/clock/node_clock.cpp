#include "clock/node_clock.hpp"

namespace causal::detail {

wall_time node_clock::raw_now() const noexcept {
  return uncorrected(std::chrono::system_clock::now());
}

slew node_clock::correction() const noexcept {
  for (;;) {
    auto before = changes_.load();
    slew result{since_, start_, target_};
    if (before % 2 == 0 && changes_ == before)
      return result;
  }
}

void node_clock::steer_to(slew::duration target) noexcept {
  auto next = correction();
  // Readers wait from here, so none follows the old slew past the new start.
  ++changes_;
  next = next.toward(target, raw_now());
  since_ = next.since;
  start_ = next.start;
  target_ = next.target;
  ++changes_;
}

void node_clock::distort(std::function<wall_time(wall_time)> f) {
  distortion_ = std::move(f);
  distorted_ = true;
  changes_ += 2;
}

wall_time node_clock::uncorrected(wall_time machine) const noexcept {
  return distorted_ ? distortion_(machine) : machine;
}

wall_time node_clock::corrected(wall_time raw) const noexcept {
  return raw + correction().at(raw);
}

} // namespace causal::detail
