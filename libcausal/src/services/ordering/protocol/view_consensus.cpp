#include "services/ordering/protocol/view_consensus.hpp"

#include <algorithm>

namespace causal::detail {

bool may_join(const packets::join_request& x,
              const std::vector<endpoint_info>& endpoints) {
  return endpoints.size() < max_group_nodes
         && std::all_of(
           endpoints.begin(), endpoints.end(), [&x](const auto& y) {
             return std::count(x.links.begin(), x.links.end(), y.node) > 0
                    && y.node != x.info.node;
           });
}

bool view_consensus::follow(paxos_ballot x) {
  if (x > latest_) {
    latest_ = x;
    own_attempt_.reset();
  }
  return x == latest_;
}

packets::prepare view_consensus::begin() {
  latest_ = {latest_.first + 1, own_};
  own_attempt_ = attempt{};
  return {latest_};
}

bool view_consensus::add(size_t from, packets::promise x) {
  if (!x.accepted
      && (x.unstable.size() != view_->endpoints.size()
          || !view_->allows(x.members, from)))
    return false;
  if (leads(x.ballot) && !own_attempt_->proposed) {
    own_attempt_->promised.set(from);
    own_attempt_->promises[from] = std::move(x);
  }
  return true;
}

std::optional<packets::proposal>
view_consensus::propose(endpoint_set awaited,
                        const join_request_map& join_requests) {
  if (!own_attempt_ || own_attempt_->proposed
      || (awaited & ~own_attempt_->promised).any()
      || !view_->is_majority(own_attempt_->promised))
    return std::nullopt;
  auto& proposed = own_attempt_->proposed;
  paxos_ballot highest;
  for (const auto& [endpoint, x] : own_attempt_->promises)
    if (x.accepted && x.accepted->first > highest)
      std::tie(highest, proposed) = *x.accepted;
  if (!proposed)
    proposed = view_decision{view_->next_view(next_endpoints(join_requests)),
                             final_messages(), own_attempt_->promised};
  own_attempt_->promises.clear();
  return packets::proposal{latest_, *proposed};
}

std::optional<view_decision> view_consensus::add(size_t from,
                                                 packets::accepted x) {
  if (leads(x.ballot) && view_->is_majority(own_attempt_->acceptors.set(from)))
    return own_attempt_->proposed;
  return std::nullopt;
}

std::vector<message_range> view_consensus::final_messages() const {
  std::vector<message_range> result(view_->endpoints.size());
  for (size_t i = 0; i < result.size(); ++i) {
    const message_range* longest = nullptr;
    auto shared = UINT64_MAX;
    for (const auto& [endpoint, x] : own_attempt_->promises) {
      if (x.accepted)
        continue;
      const auto& range = x.unstable[i];
      shared = std::min(shared, range.end());
      if (longest == nullptr || range.end() > longest->end())
        longest = &range;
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

std::vector<endpoint_info>
view_consensus::next_endpoints(const join_request_map& join_requests) const {
  std::vector<endpoint_info> result;
  for (const auto& [endpoint, x] : own_attempt_->promises)
    if (!x.members.empty())
      result.emplace_back(view_->endpoints[endpoint]).members = x.members;
  for (const auto& [node, x] : join_requests)
    if (may_join(x, result))
      result.push_back(x.info);
  return result;
}

} // namespace causal::detail
