// How a station gets into its group.
//
// An applicant asks all nodes, again and again. Stations that run let it in,
// but only if it has named their present view. An older application may be for
// members that have come and gone since, whose votes would never be cast.
//
// It founds the group itself only when no node is away, and each has said that
// it neither runs the group nor has a better claim. A group can move between
// two answers, from the node that gives the second to the one that gave the
// first. So all must say it twice in one life: none has then been in the group
// between the rounds, and one cluster never has two.

#include "services/ordering/station.hpp"

#include <algorithm>

namespace causal::detail {

using state = packets::standing::state;

group_problem station::mismatch(group_order theirs) {
  return {group_problem::cause::mismatch,
          "the group has " + to_string(theirs)
            + " order; give all members the same group_options::order"};
}

void station::apply() {
  // What was said to an earlier application may have changed unheard since.
  if (!countdown_) {
    deferring_.clear();
    begin_round();
  }
  countdown_ = seats_.empty() ? std::nullopt : std::optional{patience};
  for (auto node : links_)
    apply_to(node);
}

void station::apply_to(origin_id node) {
  packets::application x{
    round_, view_.order, seniority_, self_, {links_.begin(), links_.end()}};
  x.card.members = seats_.cards();
  if (auto at = sighted_.find(node); at != sighted_.end())
    x.sighted = at->second;
  post(node, {}, std::move(x));
}

void station::begin_round() {
  ++round_;
  deferred_before_ = std::exchange(deferring_, {});
}

bool station::answer(origin_id from, station_life life,
                     packets::application x) {
  if (x.card.node != from || x.card.life != life
      || !view_.allows(x.card.members, std::nullopt))
    return false;
  packets::standing reply{x.round, state::idle, view_.order, seniority_};
  auto place = view_.place_of(from);
  if (phase_ == phase::outside) {
    reply.is = seats_.empty() ? state::idle : state::applying;
    // It may have been idle when it answered this station's own application.
    if (founder_rank{x.seniority, from} > founder_rank{seniority_, self_.node})
      deferring_.erase(from);
  } else {
    auto is_full = view_.stations.size() == max_group_nodes && !place
                   && away_.empty() && phase_ == phase::running;
    reply.is = is_full ? state::full : state::running;
    if (phase_ == phase::leaving)
      reply.order = x.order;
  }
  post(from, life, reply);
  if (phase_ != phase::running
      || (place && view_.stations[*place].life >= life))
    return true;
  if (x.card.members.empty() || x.order != view_.order
      || x.sighted != view_name{view_.group, view_.number})
    applicants_.erase(from);
  else
    applicants_[from] = std::move(x);
  return true;
}

void station::invite(
  const std::map<origin_id, packets::application>& applicants) {
  for (const auto& [node, x] : applicants)
    if (!view_.place_of(node))
      post(node, x.card.life,
           packets::standing{x.round, state::running, x.order, seniority_});
}

void station::take_standing(origin_id from, const group_packet& heading,
                            const packets::standing& x) {
  if (phase_ != phase::outside || x.round != round_)
    return;
  if (x.is == state::idle
      || (x.is == state::applying
          && founder_rank{x.seniority, from}
               < founder_rank{seniority_, self_.node}))
    deferring_[from] = heading.from;
  else
    deferring_.erase(from);
  if (x.is < state::running)
    return;
  if (x.order == view_.order && x.is != state::full) {
    view_name named{heading.group, heading.view};
    if (std::exchange(sighted_[from], named) != named && !seats_.empty())
      apply_to(from);
    return;
  }
  seats_.announce(group_status::ended,
                  x.order != view_.order
                    ? mismatch(x.order)
                    : group_problem{group_problem::cause::limit,
                                    "the group has members on "
                                      + std::to_string(max_group_nodes)
                                      + " other nodes"});
  apply();
}

bool station::is_bygone(const roll& x) const {
  return std::any_of(sighted_.begin(), sighted_.end(), [&x](const auto& y) {
    return y.second.first == x.group && y.second.second > x.number;
  });
}

void station::found_if_alone() {
  if (seats_.empty() || deferring_.size() < links_.size()
      || host_->missing_node())
    return;
  if (!deferring_.empty() && deferring_ != deferred_before_) {
    begin_round();
    return apply();
  }
  // A node that has been asked may yet let this life into a group of its own.
  self_.life = host_->new_life();
  auto hash = mix(mix(0, static_cast<uint64_t>(self_.node)),
                  static_cast<uint64_t>(self_.life));
  roll none{group_id{hash | 1U}, view_.number, view_.order};
  auto card = self_;
  card.members = seats_.cards();
  install({none.followed_by({std::move(card)})});
}

std::string station::obstacle() {
  if (phase_ != phase::outside)
    return "the group is changing its members, or passing on its state";
  if (auto missing_node = host_->missing_node())
    return *missing_node;
  return "the group has not let this node in, which takes a majority, and a "
         "link to each node with a member";
}

void station::start_afresh() {
  phase_ = phase::outside;
  self_.life = host_->new_life();
  end_view();
  handover_.reset();
  applicants_.clear();
  away_.clear();
  seats_.start_afresh();
  if (!seats_.empty())
    apply();
}

} // namespace causal::detail
