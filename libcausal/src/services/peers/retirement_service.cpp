#include "services/peers/retirement_service.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

actor_span all_actors_of(origin_id run) noexcept {
  return {run, 0, UINT64_MAX};
}

} // namespace

void retirement_service::on_up(link_id link, const node_identity& identity) {
  neighbours_[link] = {identity.origin, nullptr};
  update_run_histories();
}

void retirement_service::on_down(link_id link, const std::string&) {
  neighbours_.erase(link);
}

void retirement_service::on_tick() {
  update_run_histories();
  retire_earlier_runs();
  send_to_neighbours();
}

bool retirement_service::on_control_message(link_id, byte_reader& message) {
  auto retired = actor_spans::read(message, retired_set::max_spans);
  if (message.done())
    home_->actors().retired().add(retired);
  return message.done();
}

void retirement_service::update_run_histories() {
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

void retirement_service::retire_earlier_runs() {
  auto retired = home_->actors().retired().spans();
  std::vector<actor_span> more;
  for (auto& [address, runs] : members_)
    if (retired->overlaps(all_actors_of(runs.back())))
      for (; runs.size() > 1; runs.pop_front())
        more.push_back(all_actors_of(runs.front()));
  if (!more.empty())
    home_->actors().retired().add(actor_spans{std::move(more)});
}

void retirement_service::send_to_neighbours() {
  auto retired = home_->actors().retired().spans();
  byte_buffer message;
  // A send may break a link, and so change the map.
  for (const auto& [link, x] : std::map{neighbours_}) {
    if (x.last_sent == retired || retired->spans().empty()
        || neighbours_.count(link) == 0)
      continue;
    if (message.empty())
      retired->write(message);
    neighbours_[link].last_sent = retired;
    home_->net()->send(link, retirement_topic, message);
  }
}

} // namespace causal::detail
