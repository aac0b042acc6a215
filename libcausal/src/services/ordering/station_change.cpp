// How a station goes on from one view to the next.

#include "services/ordering/station.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

/// Each round waits twice as long, so that a slow ballot gets its time at last.
station::ticks patience_in(decree_ballot x) {
  return station::patience << std::min<uint64_t>(x.first - 1, 7);
}

} // namespace

void station::note_absences() {
  auto before = std::exchange(away_, {});
  auto note = [&](origin_id node) {
    if (node != self_.node && !is_linked(node))
      away_[node] = before[node];
  };
  if (phase_ == phase::running)
    for (const auto& x : view_.stations)
      note(x.node);
  if (handover_)
    for (const auto& x : handover_->unaware)
      note(x.first);
  // Waiting for a run that cannot come back would leave the group a failure
  // short of a majority. This only ends the wait at the next tick: the decree
  // takes a majority as ever, so it is safe even if two nodes claim one
  // address.
  for (const auto& x : view_.stations)
    if (auto at = away_.find(x.node); at != away_.end() && has_restarted(x))
      at->second = std::max(at->second, grace_);
}

bool station::has_restarted(const station_card& x) const {
  auto at = runs_.find(x.name);
  return at != runs_.end() && at->second != x.node;
}

bool station::is_lost(origin_id node) const {
  auto at = away_.find(node);
  return at != away_.end() && at->second > grace_;
}

station_set station::reachable() const {
  station_set result;
  for (size_t i = 0; i < view_.stations.size(); ++i)
    result[i] = !gone_[i] && !is_lost(view_.stations[i].node);
  return result;
}

group_problem station::minority() const {
  std::string lost;
  auto alive = reachable();
  for (size_t i = 0; i < view_.stations.size(); ++i)
    if (!alive[i])
      lost += (lost.empty() ? "" : ", ") + view_.stations[i].name;
  return {group_problem::cause::absence,
          lost.empty()
            ? "this node has been in a minority, and is not back yet"
            : "this node is in a minority without " + lost
                + "; the group goes on here when a majority is back"};
}

void station::drive_change() {
  auto alive = reachable();
  auto is_whole = alive.count() == view_.stations.size();
  if (!is_whole && !view_.is_majority(alive)) {
    countdown_.reset();
    is_frozen_ = true;
    if (!seats_.has_admitted_member())
      return start_afresh();
    if (!std::exchange(is_stalled_, true))
      seats_.announce(group_status::stalled, minority());
    return;
  }
  auto is_own_wish = seats_.is_outdated() || seats_.has_deferred();
  auto has_applicant
    = std::any_of(applicants_.begin(), applicants_.end(), [this](auto& x) {
        return may_join(x.second, view_.stations);
      });
  if (is_whole && !is_own_wish && !has_applicant && !is_frozen_) {
    countdown_.reset();
    return;
  }
  // All stations see a loss or an applicant at once, so they take turns.
  ticks turn = 2 * (alive << (alive.size() - place_)).count();
  if (!countdown_ || (is_own_wish && !is_frozen_))
    countdown_ = is_own_wish && !is_frozen_ ? 0 : turn;
  else if (!alive[change_->latest().second] && change_->latest().first > 0)
    countdown_ = std::min(*countdown_, turn);
  if (countdown_ == 0U) {
    auto x = change_->begin();
    countdown_ = patience_in(x.ballot) + turn;
    is_frozen_ = true;
    post_to_all(x);
  } else if (auto x = change_->propose(alive, applicants_)) {
    post_to_all(*x);
  }
}

void station::post_to_all(const group_packet::body_type& body) {
  for (size_t i = 0; i < view_.stations.size(); ++i)
    post(i, body);
}

bool station::follow(size_t from, decree_ballot x) {
  if (!change_->follow(x)) {
    post(from, packets::refusal{change_->latest()});
    return false;
  }
  is_frozen_ = true;
  if (x.second != place_)
    countdown_ = 2 * (patience_in(x) + place_);
  return true;
}

void station::promise(size_t from, decree_ballot x) {
  if (change_->accepted())
    post(from, packets::promise{x, change_->accepted()});
  else
    post(from, packets::promise{x, {}, seats_.cards(), log_->unstable()});
}

bool station::take_decree(const decree& x) {
  auto place = x.next.place_of(self_.node);
  auto is_in = place && x.next.stations[*place].life == self_.life;
  if (!x.next.is_sound())
    return false;
  if (phase_ == phase::outside) {
    // It may be let in again in this life, and must then still be there.
    if (!is_in || is_bygone(x.next))
      return true;
    if (x.next.order != view_.order)
      seats_.announce(group_status::ended, mismatch(x.next.order));
    install(x);
    return true;
  }
  if (!x.heard[place_]) {
    leave_behind();
    return true;
  }
  if (!log_->fits(x) || x.next.number != successor(view_.number)
      || !seats_.fits(is_in ? x.next.stations[*place].members
                            : std::vector<member_card>{}))
    return false;
  log_->close(x);
  install(x);
  return true;
}

void station::install(decree x) {
  std::map<origin_id, station_life> unaware;
  std::vector<station_card> lost;
  for (size_t i = 0; log_ && i < view_.stations.size(); ++i)
    if (x.heard[i])
      unaware[view_.stations[i].node] = view_.stations[i].life;
    else
      lost.push_back(view_.stations[i]);
  for (const auto& y : x.next.stations)
    unaware[y.node] = y.life;
  unaware.erase(self_.node);

  end_view();
  auto wanted_order = std::exchange(view_, x.next).order;
  auto place = view_.place_of(self_.node);
  phase_ = place ? phase::running : phase::leaving;
  for (const auto& [node, life] : unaware)
    post(node, life, packets::install{x});
  for (const auto& y : lost)
    post(y.node, y.life, packets::hello{});
  invite(std::exchange(applicants_, {}));
  sighted_.clear();
  handover_ = handover{std::move(x), std::move(unaware)};
  note_absences();
  if (!place) {
    view_.order = wanted_order;
    return;
  }
  place_ = *place;
  log_.emplace(seats_, view_, place_);
  change_.emplace(view_, place_);
  auto due = seats_.begin_view(place_);
  note_states();
  for (auto& message : due)
    log_->send(std::move(message));
}

void station::end_view() {
  log_.reset();
  change_.reset();
  countdown_.reset();
  to_self_.clear();
  gifts_.clear();
  gone_.reset();
  is_frozen_ = is_stalled_ = false;
}

void station::finish_handover() {
  if (!handover_)
    return;
  const auto& unaware = handover_->unaware;
  if (phase_ == phase::leaving
      && std::all_of(unaware.begin(), unaware.end(),
                     [this](const auto& x) { return is_lost(x.first); }))
    start_afresh();
  else if (unaware.empty())
    handover_.reset();
}

void station::leave_behind() {
  seats_.announce(group_status::rejoining,
                  {group_problem::cause::absence,
                   "the group has gone on without this node, and may lack its "
                   "last messages"});
  start_afresh();
}

} // namespace causal::detail
