#include "services/election/protocol/voter.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

term latest_wall_time(lease_timing timing, moment now) noexcept {
  auto max_skew
    = std::chrono::ceil<std::chrono::microseconds>(timing.max_skew());
  return now.wall + static_cast<uint64_t>(max_skew.count());
}

} // namespace

voter::voter(lease_timing timing, term saved, moment start) noexcept
  : timing_(timing),
    saved_(saved),
    granted_(saved),
    highest_(std::max(saved, latest_wall_time(timing, start))),
    bound_until_(start.steady + timing.lease) {}

voter::verdict voter::claim(ballot x, instant now) noexcept {
  if (!is_open_to(x, now))
    return verdict::bound;
  if (x != bound_to_ && x.number <= highest_)
    return verdict::stale;
  bind(x, now);
  return verdict::granted;
}

bool voter::renew(ballot x, instant now) noexcept {
  if (!is_open_to(x, now))
    return false;
  bind(x, now);
  return true;
}

void voter::release(ballot x, instant now) noexcept {
  if (released_ || x != bound_to_)
    return;
  released_ = true;
  bound_until_ = std::min(bound_until_, now);
}

void voter::saved(term x) noexcept {
  saved_ = std::max(saved_, x);
}

bool voter::is_open_to(ballot x, instant now) const noexcept {
  if (x == bound_to_)
    return !released_;
  // A member makes a new ballot only when it has given up its last one.
  return is_free(now)
         || (!released_ && x.incarnation == bound_to_.incarnation
             && x > bound_to_);
}

void voter::bind(ballot x, instant now) noexcept {
  bound_to_ = x;
  bound_until_ = now + timing_.lease;
  released_ = false;
  granted_ = std::max(granted_, x.number);
  highest_ = std::max(highest_, x.number);
}

} // namespace causal::detail
