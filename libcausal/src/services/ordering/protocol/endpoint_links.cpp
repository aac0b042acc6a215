#include "services/ordering/protocol/endpoint_links.hpp"

#include <algorithm>

namespace causal::detail {

void endpoint_links::add(origin_id node, const std::string& address) {
  linked_.insert(node);
  if (!address.empty())
    runs_[address] = node;
}

void endpoint_links::remove(origin_id node) {
  linked_.erase(node);
  for (auto at = runs_.begin(); at != runs_.end();)
    at = at->second == node ? runs_.erase(at) : std::next(at);
}

void endpoint_links::watch(const std::vector<origin_id>& nodes,
                           const membership_view& view) {
  auto before = std::exchange(away_, {});
  for (auto node : nodes)
    if (!has(node))
      away_[node] = before[node];
  // Waiting for a run that cannot come back would leave the group one failure
  // closer to losing its majority, so its grace period ends at the next tick.
  // The view change still takes a majority, which makes this safe even if two
  // nodes claim one address.
  for (const auto& x : view.endpoints)
    if (auto at = away_.find(x.node); at != away_.end() && has_restarted(x))
      at->second = std::max(at->second, grace_);
}

bool endpoint_links::has_restarted(const endpoint_info& x) const {
  auto at = runs_.find(x.name);
  return at != runs_.end() && at->second != x.node;
}

bool endpoint_links::is_lost(origin_id node) const {
  auto at = away_.find(node);
  return at != away_.end() && at->second > grace_;
}

bool endpoint_links::needs_ticks() const noexcept {
  return std::any_of(away_.begin(), away_.end(),
                     [this](const auto& x) { return x.second <= grace_; });
}

void endpoint_links::tick() noexcept {
  for (auto& x : away_)
    ++x.second;
}

} // namespace causal::detail
