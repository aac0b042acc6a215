#include "services/ordering/protocol/running_view.hpp"

#include <algorithm>

namespace causal::detail {

void running_view::start() {
  auto due = context_->members.begin_view(rank_);
  update_state_status();
  for (auto& message : due)
    log_.send(std::move(message));
}

group_message running_view::address(local_member_id from, member_number to,
                                    group_past& past, wall_time now) {
  const auto& view = context_->view;
  auto& time = context_->time;
  group_message x{context_->members.id_of(from), to};
  x.view = is_frozen_ ? successor(view.number) : view.number;
  // A cause may have been sent in a view that has yet to begin here, and the
  // message must not belong to an earlier one. If that view is more than two
  // ahead, the group has excluded this endpoint anyway. The cap keeps it from
  // running through view after view on its own to get there.
  if (const auto* known = past.find(view.group)) {
    x.view = std::clamp(known->view, x.view, successor(successor(view.number)));
    time = std::max(time, known->time);
  }
  x.time = time = group_time{static_cast<uint64_t>(time) + 1};
  // A sole endpoint delivers at once, so nothing can get ahead of the message.
  if (view.endpoints.size() > 1 || x.view != view.number) {
    group_record sent{view.group, x.view, x.time, now, {}};
    if (view.order == group_order::causal)
      sent.latest.push_back({{x.from, to}, x.time});
    past.add(sent);
  }
  x.past = past;
  return x;
}

void running_view::provide_state(state_request request,
                                 std::shared_ptr<group_payload> x) {
  const auto& view = context_->view;
  auto to = view.rank_hosting(request.to);
  if (!to || request.view != view.number || request.group != view.group)
    return;
  group_message state{request.from, request.to, {}, {}, std::move(x)};
  if (*to == rank_)
    return on_state_transfer(state);
  context_->post(*to, packets::state_transfer{state});
  state_transfers_.emplace(*to, std::move(state));
}

void running_view::on_state_transfer(const group_message& state) {
  // This endpoint may have reported that the newcomer still needs a state, and
  // will then get one in the next view.
  if (is_frozen_)
    return;
  context_->members.take_state(state);
  update_state_status();
}

void running_view::update_state_status() {
  if (is_frozen_)
    return;
  if (context_->members.holds_state())
    context_->state_view = context_->view.number;
  log_.set_awaiting_state(context_->members.awaits_state());
}

bool running_view::on_batch(size_t from, packets::batch& x) {
  if (is_frozen_)
    return true;
  if (!x.awaits_state)
    state_transfers_.erase(from);
  if (!x.range.messages.empty())
    context_->time = std::max(context_->time, x.range.messages.back().time);
  return log_.receive(from, x);
}

void running_view::on_link_up(size_t rank) {
  log_.rewind(rank);
  for (auto [at, end] = state_transfers_.equal_range(rank); at != end; ++at)
    context_->post(rank, packets::state_transfer{at->second});
}

void running_view::post_due_batches() {
  const auto& endpoints = context_->view.endpoints;
  for (size_t i = 0; !is_frozen_ && i < endpoints.size(); ++i) {
    if (!context_->links.has(endpoints[i].node))
      log_.skip_unlinked(i);
    else if (auto x = log_.batch_for(i))
      context_->post(i, std::move(*x));
  }
}

} // namespace causal::detail
