#include "services/ordering/protocol/group_joiner.hpp"

#include <algorithm>

namespace causal::detail {

group_problem group_joiner::order_mismatch(group_order theirs) {
  return {group_problem::cause::mismatch,
          "the group has " + to_string(theirs)
            + " order; give all members the same group_options::order"};
}

void group_joiner::request() {
  // After a pause in the requests, the replies from before it may be untrue.
  if (!retry_in_) {
    yielded_.clear();
    begin_round();
  }
  retry_in_ = context_->members.empty() ? std::nullopt
                                        : std::optional{group_retry_ticks};
  for (auto node : context_->links.all())
    request_from(node);
}

void group_joiner::request_from(origin_id node) {
  const auto& links = context_->links.all();
  packets::join_request x{round_,
                          context_->view.order,
                          context_->state_view,
                          context_->self,
                          {links.begin(), links.end()}};
  x.info.members = context_->members.infos();
  if (auto at = known_views_.find(node); at != known_views_.end())
    x.known_view = at->second;
  context_->post(node, {}, std::move(x));
}

void group_joiner::begin_round() {
  ++round_;
  yielded_before_ = std::exchange(yielded_, {});
}

void group_joiner::on_request(origin_id from, const packets::join_request& x) {
  using state = packets::join_reply::state;
  // That node may have yielded only because it had no members then.
  if (std::pair{x.state_view, from} > priority())
    yielded_.erase(from);
  auto is = context_->members.empty() ? state::idle : state::joining;
  context_->post(from, x.info.incarnation,
                 packets::join_reply{x.round, is, context_->view.order,
                                     context_->state_view});
}

void group_joiner::on_reply(origin_id from, const group_packet& header,
                            const packets::join_reply& x) {
  using state = packets::join_reply::state;
  if (x.round != round_)
    return;
  if (x.is == state::idle
      || (x.is == state::joining && std::pair{x.state_view, from} < priority()))
    yielded_[from] = header.from;
  else
    yielded_.erase(from);
  if (x.is < state::running)
    return;
  auto is_same_order = x.order == context_->view.order;
  if (is_same_order && x.is != state::full) {
    view_id named{header.group, header.view};
    if (std::exchange(known_views_[from], named) != named
        && !context_->members.empty())
      request_from(from);
    return;
  }
  context_->members.announce(
    group_status::ended,
    is_same_order
      ? group_problem{group_problem::cause::limit,
                      "the group has members on "
                        + std::to_string(max_group_nodes) + " other nodes"}
      : order_mismatch(x.order));
  request();
}

bool group_joiner::is_superseded(const membership_view& x) const {
  return std::any_of(known_views_.begin(), known_views_.end(), [&x](auto& y) {
    return y.second.first == x.group && y.second.second > x.number;
  });
}

std::optional<view_decision> group_joiner::try_to_found() {
  if (context_->members.empty()
      || yielded_.size() < context_->links.all().size()
      || context_->host->missing_node())
    return std::nullopt;
  if (!yielded_.empty() && yielded_ != yielded_before_) {
    begin_round();
    request();
    return std::nullopt;
  }
  // A node that has a request of the old incarnation may yet admit that to a
  // group of its own. No incarnation may be in two groups.
  auto& self = context_->self;
  self.incarnation = context_->host->new_incarnation();
  auto hash = mix(mix(0, static_cast<uint64_t>(self.node)),
                  static_cast<uint64_t>(self.incarnation));
  membership_view none{group_id{hash | 1U}, context_->view.number,
                       context_->view.order};
  auto founder = self;
  founder.members = context_->members.infos();
  return view_decision{none.next_view({std::move(founder)})};
}

void group_joiner::stop() {
  retry_in_.reset();
  known_views_.clear();
}

void group_joiner::tick() {
  if (retry_in_ > 0U)
    --*retry_in_;
  if (retry_in_ == 0U)
    request();
}

} // namespace causal::detail
