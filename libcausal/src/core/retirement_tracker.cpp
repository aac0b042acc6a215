#include "core/retirement_tracker.hpp"

#include "clock/bulk_max.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

constexpr uint64_t exits_between_reviews = 512;

} // namespace

void retirement_tracker::joined(uint64_t serial) {
  auto row = serial / row_size;
  if (auto next = stretches_.empty() ? 0 : stretches_.back().last_row + 1;
      row >= next)
    stretches_.push_back({next, row});
  if (auto* x = find(row)) {
    ++x->seen;
    ++x->living;
    x->empty_since = time_point::max();
  }
}

bool retirement_tracker::left(uint64_t serial) {
  ++exits_;
  if (auto* x = find(serial / row_size)) {
    --x->living;
    x->last_exit = exits_;
  }
  return exits_ >= next_review_;
}

std::optional<actor_spans> retirement_tracker::review(time_point now) {
  next_review_
    = exits_ + std::max<uint64_t>(exits_between_reviews, stretches_.size());
  if (stretches_.empty())
    return std::nullopt;
  // The newest row may yet get actors, so its grace has not begun.
  auto newest = stretches_.end() - 1;
  for (auto at = stretches_.begin(); at != newest; ++at)
    if (at->living == 0)
      at->empty_since = std::min(at->empty_since, now);
  auto kept = std::remove_if(stretches_.begin(), newest, [&](const auto& x) {
    return is_long_gone(x, now);
  });
  if (kept == newest)
    return std::nullopt;
  stretches_.erase(kept, newest);
  std::vector<actor_span> gone;
  uint64_t next = 0;
  for (const auto& x : stretches_) {
    if (next < x.first_row)
      gone.push_back({origin_, next * row_size, x.first_row * row_size - 1});
    next = x.last_row + 1;
  }
  return actor_spans{std::move(gone)};
}

retirement_tracker::stretch* retirement_tracker::find(uint64_t row) {
  if (row == stretches_.back().last_row)
    return &stretches_.back();
  auto at = std::partition_point(
    stretches_.begin(), stretches_.end(),
    [row](const stretch& x) { return x.last_row < row; });
  return at->first_row <= row ? &*at : nullptr;
}

bool retirement_tracker::is_long_gone(const stretch& x, time_point now) const {
  auto has_seen_all = x.seen == (x.last_row - x.first_row + 1) * row_size;
  return x.living == 0 && exits_ - x.last_exit >= horizon_
         && (has_seen_all || now - x.empty_since >= grace);
}

} // namespace causal::detail
