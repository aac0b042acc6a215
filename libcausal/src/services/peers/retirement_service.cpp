#include "services/peers/retirement_service.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

actor_span all_actors_of(origin_id run) noexcept {
  return {run, 0, UINT64_MAX};
}

} // namespace

void retirement_service::on_up(link_id link, const node_identity& card) {
  neighbours_[link] = {card.origin, nullptr};
  follow_members();
}

void retirement_service::on_down(link_id link, const std::string&) {
  neighbours_.erase(link);
}

void retirement_service::on_tick() {
  follow_members();
  bury_earlier_runs();
  tell_neighbours();
}

bool retirement_service::on_control_message(link_id, byte_reader& letter) {
  auto gone = actor_spans::read(letter, retired_set::max_spans);
  if (letter.done())
    home_->actors().retired().add(gone);
  return letter.done();
}

void retirement_service::follow_members() {
  auto before = std::exchange(members_, {});
  for (const auto& member : home_->net()->members()) {
    members_.insert(before.extract(member.address));
    auto present = neighbours_.find(member.link);
    if (present == neighbours_.end())
      continue;
    auto& runs = members_[member.address];
    auto origin = present->second.origin;
    runs.erase(std::remove(runs.begin(), runs.end(), origin), runs.end());
    if (runs.size() > max_earlier_runs)
      runs.pop_front();
    runs.push_back(origin);
  }
}

void retirement_service::bury_earlier_runs() {
  auto gone = home_->actors().retired().spans();
  std::vector<actor_span> more;
  for (auto& [address, runs] : members_)
    if (gone->overlaps(all_actors_of(runs.back())))
      for (; runs.size() > 1; runs.pop_front())
        more.push_back(all_actors_of(runs.front()));
  if (!more.empty())
    home_->actors().retired().add(actor_spans{std::move(more)});
}

void retirement_service::tell_neighbours() {
  auto gone = home_->actors().retired().spans();
  byte_buffer letter;
  // A send may break a link, and so change the map.
  for (const auto& [link, x] : std::map{neighbours_}) {
    if (x.told == gone || gone->spans().empty() || neighbours_.count(link) == 0)
      continue;
    if (letter.empty())
      gone->write(letter);
    neighbours_[link].told = gone;
    home_->net()->send(link, retirement_topic, letter);
  }
}

} // namespace causal::detail
