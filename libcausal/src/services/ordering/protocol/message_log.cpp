#include "services/ordering/protocol/message_log.hpp"

#include <algorithm>

namespace causal::detail {

message_range message_log::stream::since(log_index i) const {
  message_range result{std::max(i, first), {}};
  for (i = result.first; i < end(); ++i)
    result.messages.push_back(entries[i - first].message);
  return result;
}

message_log::message_log(listener& owner, const membership_view& view,
                         size_t own_rank)
  : owner_(&owner),
    view_(&view),
    own_(own_rank),
    streams_(view.endpoints.size()) {
  for (size_t i = 0; i < streams_.size(); ++i) {
    streams_[i].has.resize(streams_.size());
    others_[i] = i != own_;
    for (const auto& x : view.endpoints[i].members)
      host_ranks_[x.id] = i;
  }
}

// -- between endpoints --------------------------------------------------------

void message_log::send(group_message x) {
  admit(own_, std::move(x));
  due_ = others_;
  proceed();
}

bool message_log::receive(size_t from, packets::batch& x) {
  auto& theirs = streams_[from];
  auto& messages = x.range.messages;
  auto is_theirs = [&](const group_message& y) {
    auto at = host_ranks_.find(y.from);
    return at != host_ranks_.end() && at->second == from;
  };
  if (x.range.first > theirs.end() || x.received.size() != streams_.size()
      || x.received[own_] > streams_[own_].end()
      || x.released > x.received[own_]
      || !std::all_of(messages.begin(), messages.end(), is_theirs))
    return false;
  if (x.range.end() > theirs.end()) {
    owed_ = others_;
    due_ |= view_->order == group_order::total ? others_
                                               : endpoint_set{}.set(from);
  }
  while (theirs.end() < x.range.end())
    admit(from, std::move(messages[theirs.end() - x.range.first]));
  theirs.has = std::move(x.received);
  theirs.released_there = x.released;
  proceed();
  return true;
}

void message_log::set_awaiting_state(bool is_so) {
  if (std::exchange(awaits_state_, is_so) && !is_so) {
    due_ = others_;
    proceed();
  }
}

std::optional<packets::batch> message_log::batch_for(size_t to) {
  if (!due_[to])
    return std::nullopt;
  due_[to] = owed_[to] = false;
  auto& theirs = streams_[to];
  const auto& own = streams_[own_];
  packets::batch result{own.since(std::exchange(theirs.sent_there, own.end())),
                        {},
                        awaits_state_ ? 0 : theirs.released,
                        awaits_state_};
  for (const auto& x : streams_)
    result.received.push_back(x.end());
  return result;
}

void message_log::rewind(size_t to) {
  streams_[to].sent_there = streams_[to].has[own_];
  due_.set(to);
}

// -- delivery -----------------------------------------------------------------

message_log::entry& message_log::append(size_t endpoint, group_message x) {
  ++held_back_;
  return streams_[endpoint].entries.emplace_back(entry{std::move(x)});
}

void message_log::admit(size_t endpoint, group_message x) {
  auto& added = append(endpoint, std::move(x));
  const auto& message = added.message;
  if (view_->order == group_order::total)
    return;
  if (is_for_here(message.to)
      && (waiting_.count(message.from) != 0 || lacks_cause(message)))
    waiting_[message.from].push_back(&added);
  else
    release(added);
}

bool message_log::is_for_here(member_number to) const {
  if (to == everyone)
    return true;
  auto at = host_ranks_.find(to);
  return at != host_ranks_.end() && at->second == own_;
}

bool message_log::lacks_cause(const group_message& x,
                              bool multicasts_only) const {
  const auto* known = x.past.find(view_->group);
  if (known == nullptr || known->view != view_->number)
    return false;
  // The sender's own messages come in order anyway. A cause whose sender is not
  // in this view was deferred to it by a node that got lost, and never comes.
  return std::any_of(
    known->latest.begin(), known->latest.end(), [&](const auto& mark) {
      auto [from, to] = mark.first;
      if (from == x.from || host_ranks_.count(from) == 0
          || !(multicasts_only ? to == everyone : is_for_here(to)))
        return false;
      auto at = delivered_.find(mark.first);
      return at == delivered_.end() || at->second < mark.second;
    });
}

log_index message_log::stable(size_t endpoint) const {
  auto result = streams_[endpoint].end();
  for (size_t i = 0; i < streams_.size(); ++i)
    if (i != own_ && i != endpoint)
      result = std::min(result, streams_[i].has[endpoint]);
  return result;
}

log_index message_log::settled() const {
  auto result = awaits_state_ ? 0 : streams_[own_].released;
  for (size_t i = 0; i < streams_.size(); ++i)
    if (i != own_)
      result = std::min(result, streams_[i].released_there);
  return result;
}

void message_log::release(entry& x) {
  x.is_released = true;
  --held_back_;
  const auto& message = x.message;
  if (!is_for_here(message.to))
    return;
  if (view_->order == group_order::causal && !message.past.empty())
    delivered_[{message.from, message.to}] = message.time;
  owner_->on_release(message);
}

void message_log::release_in_causal_order() {
  for (auto at = waiting_.begin(); at != waiting_.end();) {
    auto& queue = at->second;
    auto before = queue.size();
    for (; !queue.empty() && !lacks_cause(queue.front()->message);
         queue.pop_front())
      release(*queue.front());
    if (queue.size() == before) {
      ++at;
      continue;
    }
    if (queue.empty())
      waiting_.erase(at);
    at = waiting_.begin();
  }
}

void message_log::release_in_total_order() {
  auto time_of = [](stream& x) { return x.at(x.released).message.time; };
  while (held_back_ > 0) {
    auto least = streams_.size();
    for (size_t i = 0; i < streams_.size(); ++i)
      if (streams_[i].released < streams_[i].end()
          && (least == streams_.size()
              || time_of(streams_[i]) < time_of(streams_[least])))
        least = i;
    auto& first = streams_[least];
    if (first.released >= stable(least))
      return;
    release(first.at(first.released++));
    due_[least] = least != own_;
  }
}

void message_log::proceed() {
  if (view_->order == group_order::causal)
    release_in_causal_order();
  else
    release_in_total_order();
  for (size_t i = 0; i < streams_.size(); ++i) {
    auto& x = streams_[i];
    for (; x.released < x.end() && x.at(x.released).is_released; ++x.released)
      due_[i] = i != own_;
    auto done = i == own_ ? settled() : std::min(x.released, stable(i));
    for (; x.first < done; ++x.first, x.entries.pop_front())
      if (i == own_)
        owner_->on_settled(x.entries.front().message);
  }
}

// -- the end of the view ------------------------------------------------------

std::vector<message_range> message_log::unstable() const {
  std::vector<message_range> result;
  result.reserve(streams_.size());
  for (size_t i = 0; i < streams_.size(); ++i)
    result.push_back(streams_[i].since(stable(i)));
  return result;
}

bool message_log::fits(const view_decision& x) const {
  return std::equal(
    streams_.begin(), streams_.end(), x.final_messages.begin(),
    x.final_messages.end(), [](const auto& have, const auto& range) {
      return range.first <= have.end() && have.end() <= range.end();
    });
}

void message_log::close(const view_decision& x) {
  std::vector<std::tuple<group_time, size_t, entry*>> rest;
  for (size_t i = 0; i < streams_.size(); ++i) {
    const auto& range = x.final_messages[i];
    while (streams_[i].end() < range.end())
      append(i, range.messages[streams_[i].end() - range.first]);
    for (auto& y : streams_[i].entries)
      if (!y.is_released)
        rest.emplace_back(y.message.time, i, &y);
  }
  // Time agrees with causality, so this serves both orders. A lost member's
  // answer to a multicast that no survivor has is lost along with that.
  std::sort(rest.begin(), rest.end());
  for (auto [time, endpoint, y] : rest)
    if (x.survivors[endpoint] || !lacks_cause(y->message, true))
      release(*y);
}

} // namespace causal::detail
