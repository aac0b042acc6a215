#include "services/restore/state_server.hpp"

#include <algorithm>

namespace causal::detail {

bulk_message state_server::refusal(restore_round offer,
                                   const caf::error& reason) {
  auto out = begin_restore_message(restore_step::states, offer);
  encode_to(out.head, restore_outcome::of(reason));
  return std::move(out).finish();
}

bulk_message state_server::reply(link_id to, const fetch_request& x) {
  auto index = x.index;
  if (index >= contents_->states.size())
    return refusal(offer_, fail(errc::network_failure,
                                "the restore failed: the snapshot has no state "
                                  + std::to_string(index)));
  auto& asker = followers_[to];
  auto out = begin_restore_message(restore_step::states, offer_);
  encode_to(out.head, restore_outcome{});
  // The request may have crossed that state. If not, it will be repeated.
  if (asker.sent_ahead.erase(index) == 0)
    write_offered_state(index, contents_, asker.stamps, out);
  for (auto other : companions_of(x, asker)) {
    write_offered_state(other, contents_, asker.stamps, out);
    asker.sent_ahead.insert(other);
  }
  auto message = std::move(out).finish();
  if (bulk_size(message) <= max_bulk_size)
    return message;
  return refusal(offer_, fail(errc::limit_reached,
                              "the restore failed: the state "
                                + in_quotes(contents_->states[index].name)
                                + " has more than " + max_bulk_size_in_words
                                + "; restore it on the node with the store"));
}

std::vector<size_t> state_server::companions_of(const fetch_request& x,
                                                follower& to) {
  const auto& states = contents_->states;
  auto& order = small_states_;
  if (offered_size(states[x.index]) > max_small_size)
    return {};
  if (order.empty()) {
    for (size_t i = 0; i < states.size(); ++i)
      if (offered_size(states[i]) <= max_small_size)
        order.emplace_back(states[i].at.actor(), i);
    std::sort(order.begin(), order.end());
  }
  spawn_order asked{states[x.index].at.actor(), x.index};
  auto at = static_cast<size_t>(
    std::lower_bound(order.begin(), order.end(), asked) - order.begin());
  if (at != to.expected) {
    auto distance = at - std::min(at, to.asked);
    to.stride = distance > 0 && distance == to.last_distance ? distance : 1;
    to.last_distance = distance;
  }
  to.asked = at;
  std::vector<size_t> result;
  uint64_t size = 0;
  for (at += to.stride;
       at < order.size() && order[at].first.origin() == asked.first.origin();
       at += to.stride) {
    auto index = order[at].second;
    size += offered_size(states[index]);
    if (size > x.allowance)
      break;
    if (to.sent_ahead.count(index) == 0)
      result.push_back(index);
  }
  to.expected = at;
  return result;
}

} // namespace causal::detail
