// How a station gets into its group.
//
// An applicant asks all nodes, again and again. Stations that run let it in. It
// founds the group itself only when no node is away, and each has said that it
// neither runs the group nor has a better claim. So one cluster never has two.

#include "causal/ordering/station.hpp"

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
    ++round_;
    deferring_.clear();
  }
  countdown_ = seats_.empty() ? std::nullopt : std::optional{patience};
  packets::application x{
    round_, view_.order, view_.number, self_, {links_.begin(), links_.end()}};
  x.card.members = seats_.cards();
  for (auto node : links_)
    post(node, {}, x);
}

void station::answer(origin_id from, station_life life,
                     packets::application x) {
  packets::standing reply{x.round, state::idle, view_.order, view_.number};
  auto place = view_.place_of(from);
  if (phase_ == phase::outside) {
    reply.is = seats_.empty() ? state::idle : state::applying;
    // It may have been idle when it answered this station's own application.
    if (founder_rank{x.seniority, from}
        > founder_rank{view_.number, self_.node})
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
    return;
  x.card.node = from;
  if (x.card.members.empty() || x.order != view_.order)
    applicants_.erase(from);
  else
    applicants_[from] = std::move(x);
}

void station::take_standing(origin_id from, const packets::standing& x) {
  if (phase_ != phase::outside || x.round != round_)
    return;
  if (x.is == state::idle
      || (x.is == state::applying
          && founder_rank{x.seniority, from}
               < founder_rank{view_.number, self_.node}))
    deferring_.insert(from);
  else
    deferring_.erase(from);
  if (x.is < state::running || (x.order == view_.order && x.is != state::full))
    return;
  seats_.announce(group_status::ended,
                  x.order != view_.order
                    ? mismatch(x.order)
                    : group_problem{group_problem::cause::limit,
                                    "the group has members on "
                                      + std::to_string(max_group_nodes)
                                      + " other nodes"});
  apply();
}

void station::found_if_alone() {
  if (seats_.empty() || deferring_ != links_ || host_->absentee())
    return;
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
    return "the group is changing its members";
  if (auto absentee = host_->absentee())
    return *absentee;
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
