#include "services/ordering/view_change.hpp"

#include <algorithm>

namespace causal::detail {

bool may_join(const packets::application& x,
              const std::vector<station_card>& stations) {
  return stations.size() < max_group_nodes
         && std::all_of(stations.begin(), stations.end(), [&x](const auto& y) {
              return std::count(x.reach.begin(), x.reach.end(), y.node) > 0
                     && y.node != x.card.node;
            });
}

bool view_change::follow(decree_ballot x) {
  if (x > latest_) {
    latest_ = x;
    own_attempt_.reset();
  }
  return x == latest_;
}

packets::prepare view_change::begin() {
  latest_ = {latest_.first + 1, own_};
  own_attempt_ = attempt{};
  return {latest_};
}

bool view_change::add(size_t from, packets::promise x) {
  if (!x.accepted
      && (x.unstable.size() != view_->stations.size()
          || !view_->allows(x.members, from)))
    return false;
  if (leads(x.ballot) && !own_attempt_->proposed) {
    own_attempt_->promised.set(from);
    own_attempt_->promises[from] = std::move(x);
  }
  return true;
}

std::optional<packets::proposal> view_change::propose(
  station_set awaited,
  const std::map<origin_id, packets::application>& applicants) {
  if (!own_attempt_ || own_attempt_->proposed
      || (awaited & ~own_attempt_->promised).any()
      || !view_->is_majority(own_attempt_->promised))
    return std::nullopt;
  auto& proposed = own_attempt_->proposed;
  decree_ballot highest;
  for (const auto& [station, x] : own_attempt_->promises)
    if (x.accepted && x.accepted->first > highest)
      std::tie(highest, proposed) = *x.accepted;
  if (!proposed)
    proposed = decree{view_->followed_by(next_stations(applicants)),
                      closing_messages(), own_attempt_->promised};
  own_attempt_->promises.clear();
  return packets::proposal{latest_, *proposed};
}

std::optional<decree> view_change::add(size_t from, packets::consent x) {
  if (leads(x.ballot) && view_->is_majority(own_attempt_->consented.set(from)))
    return own_attempt_->proposed;
  return std::nullopt;
}

std::vector<message_run> view_change::closing_messages() const {
  std::vector<message_run> result(view_->stations.size());
  for (size_t i = 0; i < result.size(); ++i) {
    const message_run* longest = nullptr;
    auto shared = UINT64_MAX;
    for (const auto& [station, x] : own_attempt_->promises) {
      if (x.accepted)
        continue;
      const auto& run = x.unstable[i];
      shared = std::min(shared, run.end());
      if (longest == nullptr || run.end() > longest->end())
        longest = &run;
    }
    if (longest == nullptr)
      continue;
    result[i].first = std::max(shared, longest->first);
    result[i].messages.assign(
      longest->messages.begin()
        + static_cast<ptrdiff_t>(result[i].first - longest->first),
      longest->messages.end());
  }
  return result;
}

std::vector<station_card> view_change::next_stations(
  const std::map<origin_id, packets::application>& applicants) const {
  std::vector<station_card> result;
  for (const auto& [station, x] : own_attempt_->promises)
    if (!x.members.empty())
      result.emplace_back(view_->stations[station]).members = x.members;
  for (const auto& [node, x] : applicants)
    if (may_join(x, result))
      result.push_back(x.card);
  return result;
}

} // namespace causal::detail
