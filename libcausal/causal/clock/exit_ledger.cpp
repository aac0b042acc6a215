#include "causal/clock/exit_ledger.hpp"

#include "causal/clock/bulk_max.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

constexpr uint64_t exits_between_reviews = 512;

} // namespace

void exit_ledger::joined(uint64_t serial) {
  if (auto row = serial / row_size; row >= next_row_) {
    stretches_.emplace_hint(stretches_.end(), row, stretch{next_row_});
    next_row_ = row + 1;
  }
  if (auto* x = find(serial)) {
    ++x->seen;
    ++x->living;
    x->empty_since.reset();
  }
}

bool exit_ledger::left(uint64_t serial) {
  ++exits_;
  if (auto* x = find(serial)) {
    --x->living;
    x->last_exit = exits_;
  }
  return exits_ >= next_review_;
}

std::optional<actor_spans> exit_ledger::review(time_point now) {
  auto before = stretches_.size();
  std::vector<actor_span> gone;
  uint64_t next = 0;
  for (auto at = stretches_.begin(); at != stretches_.end();) {
    // The newest row may yet get actors.
    if (at->first + 1 < next_row_ && is_long_gone(at->first, at->second, now)) {
      at = stretches_.erase(at);
      continue;
    }
    if (auto first = at->second.first_row; next < first)
      gone.push_back({origin_, next * row_size, first * row_size - 1});
    next = at++->first + 1;
  }
  next_review_
    = exits_ + std::max<uint64_t>(exits_between_reviews, stretches_.size());
  if (stretches_.size() == before)
    return std::nullopt;
  return actor_spans{std::move(gone)};
}

exit_ledger::stretch* exit_ledger::find(uint64_t serial) {
  auto row = serial / row_size;
  auto at = stretches_.lower_bound(row);
  return at != stretches_.end() && at->second.first_row <= row ? &at->second
                                                               : nullptr;
}

bool exit_ledger::is_long_gone(uint64_t last_row, stretch& x,
                               time_point now) const {
  if (x.living > 0)
    return false;
  if (!x.empty_since)
    x.empty_since = now;
  auto has_seen_all = x.seen == (last_row - x.first_row + 1) * row_size;
  return exits_ - x.last_exit >= horizon_
         && (has_seen_all || now - *x.empty_since >= grace);
}

} // namespace causal::detail
