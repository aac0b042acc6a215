#include "services/restore/state_server.hpp"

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
  for (auto other : companions_of(x)) {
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

std::vector<size_t> state_server::companions_of(const fetch_request& x) {
  const auto& states = contents_->states;
  if (offered_size(states[x.index]) > max_small_size)
    return {};
  if (!unsent_) {
    unsent_.emplace();
    for (size_t i = 0; i < states.size(); ++i)
      if (offered_size(states[i]) <= max_small_size)
        unsent_->insert({states[i].at.actor(), i});
  }
  spawn_order asked{states[x.index].at.actor(), x.index};
  unsent_->erase(asked);
  std::vector<size_t> result;
  uint64_t size = 0;
  for (auto next = unsent_->upper_bound(asked);
       next != unsent_->end() && next->first.origin() == asked.first.origin();
       next = unsent_->erase(next)) {
    size += offered_size(states[next->second]);
    if (size > x.allowance)
      break;
    result.push_back(next->second);
  }
  return result;
}

} // namespace causal::detail
