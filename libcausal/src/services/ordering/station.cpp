// A station within one view. See station_entry.cpp for how it gets in, and
// station_change.cpp for how it goes on to the next.

#include "services/ordering/station.hpp"

#include <algorithm>

namespace causal::detail {

station::station(host& owner, origin_id node, std::string node_name)
  : host_(&owner),
    self_{node, owner.new_life(), std::move(node_name), {}},
    seats_(owner, view_) {}

size_t station::held_back() const noexcept {
  return seats_.held_back() + (log_ ? log_->held_back() : 0);
}

// -- for members --------------------------------------------------------------

void station::join(member_card card, group_order order, size_t max_held,
                   ticks grace) {
  if (phase_ != phase::running && seats_.empty())
    view_.order = order;
  if (order != view_.order) {
    host_->announce(card.seat, {},
                    {group_status::ended, mismatch(view_.order)});
    return;
  }
  grace_ = grace;
  seats_.add(std::move(card), max_held);
  if (phase_ == phase::outside)
    apply();
  proceed();
}

void station::leave(seat_id seat) {
  seats_.remove(seat);
  if (phase_ == phase::outside)
    apply();
  else if (log_ && !is_frozen_)
    note_states();
  proceed();
}

std::optional<group_problem> station::check_send(seat_id from, size_t size) {
  if (is_stalled_)
    return minority();
  if (!seats_.may_send(from))
    return group_problem{group_problem::cause::absence,
                         "it has yet to be admitted, since " + obstacle()
                           + "; send after the next group_view"};
  return seats_.check_room(from, size);
}

group_message station::address(seat_id from, member_number to, group_past& past,
                               wall_time now) {
  group_message x{seats_.id_of(from), to};
  x.view = is_frozen_ ? successor(view_.number) : view_.number;
  // A cause may have been sent in a view that has yet to begin here. Beyond the
  // second, this station is left out anyway, and must not race there alone.
  if (const auto* known = past.find(view_.group)) {
    x.view
      = std::clamp(known->view, x.view, successor(successor(view_.number)));
    time_ = std::max(time_, known->time);
  }
  x.time = time_ = group_time{static_cast<uint64_t>(time_) + 1};
  // A sole station delivers at once, so nothing can get ahead of the message.
  if (view_.stations.size() > 1 || x.view != view_.number) {
    group_record sent{view_.group, x.view, x.time, now, {}};
    if (view_.order == group_order::causal)
      sent.latest.push_back({{x.from, to}, x.time});
    past.add(sent);
  }
  x.past = past;
  return x;
}

void station::send(group_message x) {
  seats_.charge(x);
  if (x.view == view_.number)
    return log_->send(std::move(x));
  seats_.defer(std::move(x));
  proceed();
}

void station::give(gift_order order, std::shared_ptr<group_load> x) {
  auto home = view_.home_of(order.to);
  if (phase_ != phase::running || order.view != view_.number || !home
      || order.group != view_.group)
    return;
  group_message state{order.from, order.to, {}, {}, std::move(x)};
  if (*home == place_)
    return take_gift(state);
  post(*home, packets::gift{state});
  gifts_.emplace(*home, std::move(state));
}

void station::take_gift(const group_message& state) {
  // Its promise says that the newcomer needs the next view's state.
  if (is_frozen_)
    return;
  seats_.take_gift(state);
  note_states();
}

void station::note_states() {
  if (seats_.holds_state())
    seniority_ = view_.number;
  log_->set_awaiting_state(seats_.awaits_state());
}

// -- for the network ----------------------------------------------------------

void station::link_up(origin_id node, const std::string& address) {
  if (is_linked(node))
    link_down(node);
  links_.insert(node);
  if (!address.empty())
    runs_[address] = node;
  note_absences();
  if (phase_ == phase::outside) {
    post(node, {}, packets::hello{});
    if (!seats_.empty())
      apply();
    return;
  }
  if (handover_ && handover_->unaware.count(node) != 0)
    post(node, handover_->unaware[node], packets::install{handover_->what});
  auto place = view_.place_of(node);
  post(node, place ? view_.stations[*place].life : station_life{},
       packets::hello{});
  if (place && log_) {
    log_->rewind(*place);
    for (auto [at, end] = gifts_.equal_range(*place); at != end; ++at)
      post(*place, packets::gift{at->second});
    // A part of the ballot may have been lost.
    if (countdown_)
      countdown_ = std::min(*countdown_, patience + place_);
  }
  proceed();
}

void station::link_down(origin_id node) {
  links_.erase(node);
  for (auto at = runs_.begin(); at != runs_.end();)
    at = at->second == node ? runs_.erase(at) : std::next(at);
  applicants_.erase(node);
  deferring_.erase(node);
  outbox_.erase(std::remove_if(outbox_.begin(), outbox_.end(),
                               [node](const auto& x) { return x.to == node; }),
                outbox_.end());
  note_absences();
}

std::optional<group_packet> station::answer_for_nobody(const group_packet& x) {
  if (const auto* asked = std::get_if<packets::application>(&x.body))
    return group_packet{{}, x.from, {}, {}, packets::standing{asked->round}};
  if (x.to == station_life{} || x.group == group_id{}
      || std::holds_alternative<packets::absent>(x.body)
      || std::holds_alternative<packets::standing>(x.body))
    return std::nullopt;
  return group_packet{x.to, x.from, x.group, x.view, packets::absent{}};
}

bool station::receive(origin_id from, group_packet x) {
  note_life(from, x.from);
  auto is_sound = true;
  auto is_for_me = x.to == station_life{} || x.to == self_.life;
  auto* news = std::get_if<packets::install>(&x.body);
  if (auto* asked = std::get_if<packets::application>(&x.body)) {
    is_sound = answer(from, x.from, std::move(*asked));
  } else if (const auto* said = std::get_if<packets::standing>(&x.body)) {
    if (is_for_me)
      take_standing(from, x, *said);
  } else if (phase_ == phase::outside && is_for_me) {
    is_sound = news == nullptr || take_decree(news->what);
    if (phase_ != phase::outside)
      is_sound = take_from_group(from, x);
  } else if (is_for_me && x.group == view_.group) {
    is_sound = take_from_group(from, x);
  } else if (auto reply = answer_for_nobody(x); reply && is_linked(from)) {
    outbox_.push_back({from, std::move(*reply)});
  }
  proceed();
  return is_sound;
}

void station::note_life(origin_id node, station_life life) {
  if (auto place = log_ ? view_.place_of(node) : std::nullopt;
      place && view_.stations[*place].life < life)
    gone_.set(*place);
  if (handover_)
    if (auto at = handover_->unaware.find(node);
        at != handover_->unaware.end() && at->second < life)
      handover_->unaware.erase(at);
}

bool station::take_from_group(origin_id from, group_packet& x) {
  auto is_absent = std::holds_alternative<packets::absent>(x.body);
  if (x.view > view_.number && !is_absent) {
    const auto* news = std::get_if<packets::install>(&x.body);
    if (news == nullptr || x.view != successor(view_.number) || !log_) {
      leave_behind();
      return true;
    }
    if (!take_decree(news->what))
      return false;
  }
  if (phase_ == phase::outside)
    return true;
  if (handover_ && x.view == view_.number)
    if (auto at = handover_->unaware.find(from);
        at != handover_->unaware.end() && at->second == x.from)
      handover_->unaware.erase(at);
  auto place = view_.place_of(from);
  if (!place || view_.stations[*place].life != x.from) {
    // It has been left out, or is leaving and waits to hear of this view.
    if ((x.view < view_.number && !is_absent)
        || std::holds_alternative<packets::install>(x.body))
      post(from, x.from, packets::hello{});
    return true;
  }
  if (is_absent)
    gone_.set(*place);
  return !log_ || x.view != view_.number || take_from_view(*place, x.body);
}

bool station::take_from_view(size_t from, group_packet::body_type& body) {
  using namespace packets;
  if (auto* x = std::get_if<bundle>(&body))
    return take_bundle(from, *x);
  if (auto* x = std::get_if<packets::promise>(&body))
    return change_->add(from, std::move(*x));
  if (const auto* x = std::get_if<gift>(&body))
    take_gift(x->state);
  if (const auto* x = std::get_if<prepare>(&body); x && follow(from, x->ballot))
    promise(from, x->ballot);
  if (const auto* x = std::get_if<refusal>(&body))
    follow(from, std::max(x->ballot, change_->latest()));
  if (auto* x = std::get_if<proposal>(&body); x && follow(from, x->ballot)) {
    post(from, consent{x->ballot});
    change_->accept(std::move(*x));
  }
  if (const auto* x = std::get_if<consent>(&body))
    if (auto agreed = change_->add(from, *x))
      return take_decree(*agreed);
  return true;
}

bool station::take_bundle(size_t from, packets::bundle& x) {
  if (is_frozen_)
    return true;
  if (!x.awaits_state)
    gifts_.erase(from);
  if (!x.run.messages.empty())
    time_ = std::max(time_, x.run.messages.back().time);
  return log_->receive(from, x);
}

void station::post(origin_id node, station_life life,
                   group_packet::body_type body) {
  if (!is_linked(node))
    return;
  auto is_in = phase_ != phase::outside;
  outbox_.push_back({node,
                     {self_.life, life, is_in ? view_.group : group_id{},
                      is_in ? view_.number : view_number{}, std::move(body)}});
}

void station::post(size_t place, group_packet::body_type body) {
  if (place == place_)
    to_self_.push_back(std::move(body));
  else
    post(view_.stations[place].node, view_.stations[place].life,
         std::move(body));
}

bool station::has_output() const noexcept {
  return !outbox_.empty() || (log_ && !is_frozen_ && log_->has_due_bundles());
}

std::vector<station::outgoing> station::take_output() {
  for (size_t i = 0; log_ && !is_frozen_ && i < view_.stations.size(); ++i) {
    if (!is_linked(view_.stations[i].node))
      log_->pass_over(i);
    else if (auto x = log_->bundle_for(i))
      post(i, std::move(*x));
  }
  return std::exchange(outbox_, {});
}

bool station::needs_ticks() const noexcept {
  return countdown_ || (log_ && !is_frozen_ && log_->owes_acknowledgements())
         || std::any_of(away_.begin(), away_.end(),
                        [this](const auto& x) { return x.second <= grace_; });
}

void station::tick() {
  for (auto& x : away_)
    ++x.second;
  if (log_)
    log_->hurry();
  if (countdown_ > 0U)
    --*countdown_;
  if (phase_ == phase::outside && countdown_ == 0U)
    apply();
  proceed();
}

void station::proceed() {
  do {
    while (!to_self_.empty()) {
      auto body = std::move(to_self_.front());
      to_self_.pop_front();
      take_from_view(place_, body);
    }
    finish_handover();
    if (phase_ == phase::outside)
      found_if_alone();
    if (phase_ == phase::running)
      drive_change();
  } while (!to_self_.empty());
}

} // namespace causal::detail
