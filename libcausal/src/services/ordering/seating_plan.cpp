#include "services/ordering/seating_plan.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

using standing = member_card::standing;

/// What a message costs beside its bytes.
constexpr size_t overhead = 64;

template <class Seats>
auto place_of(Seats& seats, seat_id id) {
  return std::find_if(seats.begin(), seats.end(),
                      [id](const auto& x) { return x.card.seat == id; });
}

bool is_admitted(const member_card& x) noexcept {
  return x.id != member_number{} && x.is_present();
}

} // namespace

void seating_plan::add(member_card card, size_t max_held) {
  card.needs_state = card.has_state;
  seats_.push_back({std::move(card), max_held});
  is_outdated_ = true;
}

void seating_plan::remove(seat_id id) {
  auto at = place_of(seats_, id);
  if (at == seats_.end())
    return;
  is_outdated_ = true;
  drop_postponed(*at);
  if (has_deferred(*at))
    at->card.stands = standing::leaving;
  else
    seats_.erase(at);
}

member_number seating_plan::id_of(seat_id id) const {
  auto at = place_of(seats_, id);
  return at != seats_.end() ? at->card.id : member_number{};
}

bool seating_plan::has_admitted_member() const {
  return std::any_of(seats_.begin(), seats_.end(),
                     [](const seat& x) { return is_admitted(x.card); });
}

bool seating_plan::may_send(seat_id id) const {
  auto at = place_of(seats_, id);
  return at != seats_.end() && is_admitted(at->card) && !at->card.needs_state;
}

bool seating_plan::fits(const std::vector<member_card>& cards) const {
  std::map<seat_id, member_number> ids;
  for (const auto& x : cards)
    if (!ids.emplace(x.seat, x.id).second)
      return false;
  return std::all_of(seats_.begin(), seats_.end(), [&ids](const seat& x) {
    return x.card.id == member_number{} || ids[x.card.seat] == x.card.id;
  });
}

std::vector<member_card> seating_plan::cards() const {
  std::vector<member_card> result;
  result.reserve(seats_.size());
  for (const auto& x : seats_)
    result.push_back(x.card);
  return result;
}

bool seating_plan::awaits_state() const {
  return std::any_of(seats_.begin(), seats_.end(), [](const seat& x) {
    return is_admitted(x.card) && x.card.needs_state;
  });
}

bool seating_plan::holds_state() const {
  return std::any_of(seats_.begin(), seats_.end(), [](const seat& x) {
    return is_admitted(x.card) && x.card.has_state && !x.card.needs_state;
  });
}

seating_plan::seat* seating_plan::find(member_number id) {
  for (auto& x : seats_)
    if (x.card.id == id)
      return &x;
  return nullptr;
}

bool seating_plan::has_deferred(const seat& x) const {
  return std::any_of(deferred_.begin(), deferred_.end(),
                     [&x](const auto& y) { return y.from == x.card.id; });
}

void seating_plan::drop_postponed(seat& x) {
  postponed_ -= std::exchange(x.postponed, {}).size();
}

// -- sending ------------------------------------------------------------------

std::optional<group_problem> seating_plan::check_room(seat_id from,
                                                      size_t size) {
  auto refuse = [](const std::string& text) {
    return group_problem{group_problem::cause::limit, text};
  };
  if (size > max_group_bytes)
    return refuse("the message has " + std::to_string(size)
                  + " bytes, and the limit is 8 MiB");
  auto& x = *place_of(seats_, from);
  if (x.held < x.max_held && held_bytes_ < max_group_bytes)
    return std::nullopt;
  is_room_wanted_ = x.wants_room = true;
  return refuse(
    (x.held < x.max_held
       ? std::string{"8 MiB of this node's messages"}
       : std::to_string(x.held) + " of its messages (group_options::max_held)")
    + " are held back or on their way; send again after the next "
      "group_view");
}

void seating_plan::charge(const group_message& x) {
  held_bytes_ += x.size + overhead;
  if (auto* sender = find(x.from))
    ++sender->held;
}

void seating_plan::on_settled(const group_message& x) {
  held_bytes_ -= x.size + overhead;
  if (auto* sender = find(x.from))
    --sender->held;
  if (is_room_wanted_ && held_bytes_ <= max_group_bytes / 2)
    offer_room();
}

void seating_plan::offer_room() {
  is_room_wanted_ = false;
  for (auto& x : seats_) {
    if (x.wants_room && x.held <= x.max_held / 2 && x.card.is_present()) {
      x.wants_room = false;
      members_->announce(x.card.seat, *view_, {});
    }
    is_room_wanted_ = is_room_wanted_ || x.wants_room;
  }
}

// -- delivery -----------------------------------------------------------------

void seating_plan::on_release(const group_message& x) {
  for (auto& y : seats_) {
    if (!is_admitted(y.card) || (x.to != everyone && x.to != y.card.id))
      continue;
    if (y.card.needs_state) {
      y.postponed.push_back(x);
      ++postponed_;
    } else {
      members_->deliver(y.card.seat, x);
    }
  }
}

void seating_plan::take_gift(const group_message& state) {
  auto* x = find(state.to);
  if (x == nullptr || !is_admitted(x->card) || !x->card.needs_state)
    return;
  x->card.needs_state = false;
  group_news news;
  for (const auto* member : view_->members())
    if (member->id == state.from)
      news.state_from = member->name;
  members_->load_state(x->card.seat, state);
  welcome(*x, news);
}

void seating_plan::welcome(seat& x, const group_news& news) {
  members_->announce(x.card.seat, *view_, news);
  for (const auto& message : x.postponed)
    members_->deliver(x.card.seat, message);
  drop_postponed(x);
}

// -- changes ------------------------------------------------------------------

bool seating_plan::admit(seat& x, const member_card& card) {
  using cause = group_problem::cause;
  if (card.stands == standing::duplicate || card.stands == standing::surplus) {
    auto problem
      = card.stands == standing::duplicate
          ? group_problem{cause::duplicate,
                          "another member has that name; give each its own"}
          : group_problem{cause::limit, "the group has "
                                          + std::to_string(max_group_members)
                                          + " members"};
    members_->announce(card.seat, *view_, {group_status::ended, problem});
    drop_postponed(x);
    return false;
  }
  x.card.id = card.id;
  x.card.needs_state = card.needs_state && x.card.has_state;
  x.held = 0;
  x.wants_room = false;
  auto bygone = std::remove_if(x.postponed.begin(), x.postponed.end(),
                               [](const auto& y) { return y.to == everyone; });
  postponed_ -= static_cast<size_t>(x.postponed.end() - bygone);
  x.postponed.erase(bygone, x.postponed.end());
  if (x.card.is_present() && !x.card.needs_state)
    welcome(x, {});
  return true;
}

std::vector<group_message> seating_plan::begin_view(size_t own_place) {
  const auto& cards = view_->stations[own_place].members;
  is_outdated_ = cards.size() != seats_.size();
  for (const auto& card : cards) {
    auto at = place_of(seats_, card.seat);
    if (at != seats_.end() && !admit(*at, card)) {
      seats_.erase(at);
      at = seats_.end();
    }
    is_outdated_ = is_outdated_ || at == seats_.end() || !at->card.is_present();
  }

  for (size_t i = 0; i < view_->stations.size(); ++i) {
    for (const auto& x : view_->stations[i].members) {
      const auto* donor
        = x.is_present() && x.needs_state ? view_->donor_for(i) : nullptr;
      if (const auto* here = donor != nullptr ? find(donor->id) : nullptr;
          here != nullptr && here->card.is_present() && here->card.has_state)
        members_->ask_for_state(here->card.seat,
                                {view_->group, view_->number, donor->id, x.id});
    }
  }

  held_bytes_ = 0;
  std::vector<group_message> due;
  for (auto& x : std::exchange(deferred_, {})) {
    charge(x);
    (x.view > view_->number ? deferred_ : due).push_back(std::move(x));
  }
  auto is_gone = [this](const seat& x) {
    return !x.card.is_present() && !has_deferred(x);
  };
  seats_.erase(std::remove_if(seats_.begin(), seats_.end(), is_gone),
               seats_.end());
  return due;
}

void seating_plan::announce(group_status status, const group_problem& problem) {
  for (const auto& x : seats_)
    if (status == group_status::ended ? x.card.is_present()
                                      : is_admitted(x.card))
      members_->announce(x.card.seat, *view_, {status, problem});
  if (status == group_status::ended)
    seats_.clear();
}

void seating_plan::start_afresh() {
  deferred_.clear();
  held_bytes_ = postponed_ = 0;
  for (auto& x : std::exchange(seats_, {})) {
    x.card.id = {};
    if (x.card.is_present())
      add(std::move(x.card), x.max_held);
  }
}

} // namespace causal::detail
