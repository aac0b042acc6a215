#include "services/ordering/protocol/view_change.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

/// Each round waits twice as long, so that a slow ballot gets its time at last.
group_ticks timeout_of(paxos_ballot x) {
  return group_retry_ticks << std::min<uint64_t>(x.first - 1, 7);
}

} // namespace

endpoint_set view_change::reachable() const {
  const auto& endpoints = context_->view.endpoints;
  endpoint_set result;
  for (size_t i = 0; i < endpoints.size(); ++i)
    result[i] = !ended_[i] && !context_->links.is_lost(endpoints[i].node);
  return result;
}

group_problem view_change::minority() const {
  const auto& endpoints = context_->view.endpoints;
  std::string lost;
  auto alive = reachable();
  for (size_t i = 0; i < endpoints.size(); ++i)
    if (!alive[i])
      lost += (lost.empty() ? "" : ", ") + endpoints[i].name;
  return {group_problem::cause::absence,
          lost.empty()
            ? "this node has been in a minority, and is not back yet"
            : "this node is in a minority without " + lost
                + "; the group goes on here when a majority is back"};
}

std::optional<group_problem> view_change::stall() const {
  return is_stalled_ ? std::optional{minority()} : std::nullopt;
}

bool view_change::advance() {
  const auto& view = context_->view;
  auto& members = context_->members;
  auto alive = reachable();
  auto is_whole = alive.count() == view.endpoints.size();
  if (!is_whole && !view.is_majority(alive)) {
    ballot_in_.reset();
    running_->freeze();
    if (!members.has_admitted_member())
      return false;
    if (!std::exchange(is_stalled_, true))
      members.announce(group_status::stalled, minority());
    return true;
  }
  auto is_frozen = running_->is_frozen();
  auto has_local_reason = members.is_outdated() || members.has_deferred();
  auto has_joiner
    = std::any_of(join_requests_.begin(), join_requests_.end(),
                  [&](auto& x) { return may_join(x.second, view.endpoints); });
  if (is_whole && !has_local_reason && !has_joiner && !is_frozen) {
    ballot_in_.reset();
    return true;
  }
  // All endpoints see a loss or a join request at about the same time. So that
  // their ballots do not collide, each waits two ticks for each live endpoint
  // of a lower rank. Only this endpoint knows of a local reason.
  group_ticks delay = 2 * (alive << (alive.size() - running_->rank())).count();
  auto [round, proposer] = consensus_.latest();
  if (has_local_reason && !is_frozen)
    ballot_in_ = 0;
  else if (!ballot_in_)
    ballot_in_ = delay;
  else if (round > 0 && !alive[proposer])
    ballot_in_ = std::min(*ballot_in_, delay);
  if (ballot_in_ == 0U) {
    auto x = consensus_.begin();
    ballot_in_ = timeout_of(x.ballot) + delay;
    running_->freeze();
    post_to_all(x);
  } else if (auto x = consensus_.propose(alive, join_requests_)) {
    post_to_all(*x);
  }
  return true;
}

void view_change::on_join_request(origin_id from, packets::join_request x) {
  const auto& view = context_->view;
  if (auto rank = view.rank_of(from);
      rank && view.endpoints[*rank].incarnation >= x.info.incarnation)
    return;
  if (x.info.members.empty() || x.order != view.order
      || x.known_view != view_id{view.group, view.number})
    join_requests_.erase(from);
  else
    join_requests_[from] = std::move(x);
}

void view_change::on_link_up() {
  // A packet of the running ballot may have been lost, so retry soon.
  if (ballot_in_)
    ballot_in_ = std::min(*ballot_in_, group_retry_ticks + running_->rank());
}

bool view_change::follow(size_t from, paxos_ballot x) {
  if (!consensus_.follow(x)) {
    post(from, packets::nack{consensus_.latest()});
    return false;
  }
  running_->freeze();
  // Take over if the other proposer does not finish.
  if (x.second != running_->rank())
    ballot_in_ = 2 * (timeout_of(x) + running_->rank());
  return true;
}

void view_change::on_prepare(size_t from, packets::prepare x) {
  if (!follow(from, x.ballot))
    return;
  packets::promise reply{x.ballot, consensus_.accepted()};
  if (!reply.accepted) {
    reply.members = context_->members.infos();
    reply.unstable = running_->log().unstable();
  }
  post(from, std::move(reply));
}

void view_change::on_nack(size_t from, packets::nack x) {
  follow(from, std::max(x.ballot, consensus_.latest()));
}

void view_change::on_proposal(size_t from, packets::proposal x) {
  if (!follow(from, x.ballot))
    return;
  post(from, packets::accepted{x.ballot});
  consensus_.accept(std::move(x));
}

void view_change::post(size_t rank, group_packet::body_type body) {
  if (rank == running_->rank())
    loopback_.push_back(std::move(body));
  else
    context_->post(rank, std::move(body));
}

void view_change::post_to_all(const group_packet::body_type& body) {
  for (size_t i = 0; i < context_->view.endpoints.size(); ++i)
    post(i, body);
}

group_packet::body_type view_change::take_loopback() {
  auto result = std::move(loopback_.front());
  loopback_.pop_front();
  return result;
}

void view_change::tick() noexcept {
  if (ballot_in_ > 0U)
    --*ballot_in_;
}

} // namespace causal::detail
