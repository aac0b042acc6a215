#include "services/snapshot/part_baseline.hpp"

#include <algorithm>

namespace causal::detail {

baseline_offer baseline_offer::of(const baseline_map& xs,
                                  part_baseline::time_point now) {
  constexpr std::chrono::seconds margin{1};
  baseline_offer result;
  for (const auto& [origin, x] : xs) {
    result.numbers[origin] = x->number;
    // The next snapshot will probably come after about the same time.
    if (auto keep = 2 * (now - x->time) + margin; keep <= longest_keep)
      result.keep = std::max<std::chrono::nanoseconds>(result.keep, keep);
  }
  return result;
}

void received_baselines::add(part_baseline::key from,
                             const std::shared_ptr<const part_baseline>& x) {
  std::lock_guard lock{mutex_};
  latest_[from] = x;
}

baseline_map received_baselines::get(bool is_stored) {
  baseline_map result;
  std::lock_guard lock{mutex_};
  for (auto at = latest_.begin(); at != latest_.end();) {
    if (at->first.second == is_stored)
      if (auto x = at->second.lock())
        result.emplace(at->first.first, std::move(x));
    at = at->second.expired() ? latest_.erase(at) : std::next(at);
  }
  return result;
}

part_baseline sent_baselines::take(part_baseline::key starter, origin_id own,
                                   const baseline_offer& offer) {
  auto kept = latest_.extract(starter);
  auto named = offer.numbers.find(own);
  if (!kept || named == offer.numbers.end()
      || named->second != kept.mapped().number)
    return {};
  return std::move(kept.mapped());
}

void sent_baselines::keep(part_baseline::key starter, uint64_t number,
                          state_list states, const baseline_offer& offer) {
  if (offer.keep.count() == 0)
    return;
  // A message may hold an actor, which must not live longer for this.
  for (auto& x : states.records)
    if (!x->content->state.messages.empty())
      x = nullptr;
  auto keep = std::min<std::chrono::nanoseconds>(offer.keep,
                                                 baseline_offer::longest_keep);
  latest_[starter] = {number, std::chrono::steady_clock::now() + keep,
                      std::move(states.records)};
}

void sent_baselines::drop_expired() {
  auto now = std::chrono::steady_clock::now();
  for (auto at = latest_.begin(); at != latest_.end();)
    at = at->second.time <= now ? latest_.erase(at) : std::next(at);
}

} // namespace causal::detail
