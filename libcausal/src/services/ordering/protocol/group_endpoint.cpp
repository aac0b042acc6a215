#include "services/ordering/protocol/group_endpoint.hpp"

#include <algorithm>

namespace causal::detail {

size_t group_endpoint::held_back() const noexcept {
  return context_.members.held_back()
         + (current_ ? current_->running.held_back() : 0);
}

// -- for members --------------------------------------------------------------

void group_endpoint::join(member_info member, group_order order,
                          size_t max_held, group_ticks grace) {
  auto& view = context_.view;
  if (!current_ && context_.members.empty())
    view.order = order;
  if (order != view.order)
    return context_.host->announce(
      member.local_id, {},
      {group_status::ended, group_joiner::order_mismatch(view.order)});
  context_.links.set_grace(grace);
  context_.members.add(std::move(member), max_held);
  if (!context_.is_in_group)
    joiner_.request();
  advance();
}

void group_endpoint::leave(local_member_id member) {
  context_.members.remove(member);
  if (!context_.is_in_group)
    joiner_.request();
  else if (current_)
    current_->running.update_state_status();
  advance();
}

std::optional<group_problem> group_endpoint::check_send(local_member_id from,
                                                        size_t size) {
  if (auto stall = current_ ? current_->change.stall() : std::nullopt)
    return stall;
  if (!context_.members.may_send(from))
    return group_problem{group_problem::cause::absence,
                         "it has yet to be admitted, since " + obstacle()
                           + "; send after the next group_view"};
  return context_.members.check_capacity(from, size);
}

std::string group_endpoint::obstacle() {
  if (context_.is_in_group)
    return "the group is changing its members, or passing on its state";
  if (auto missing_node = context_.host->missing_node())
    return *missing_node;
  return "the group has not let this node in, which takes a majority, and a "
         "link to each node with a member";
}

group_message group_endpoint::address(local_member_id from, member_number to,
                                      group_past& past, wall_time now) {
  return current_->running.address(from, to, past, now);
}

void group_endpoint::send(group_message x) {
  context_.members.charge(x);
  if (x.view == context_.view.number)
    return current_->running.log().send(std::move(x));
  context_.members.defer(std::move(x));
  advance();
}

void group_endpoint::provide_state(state_request request,
                                   std::shared_ptr<group_payload> x) {
  if (current_)
    current_->running.provide_state(request, std::move(x));
}

// -- for the network ----------------------------------------------------------

void group_endpoint::link_up(origin_id node, const std::string& address) {
  if (context_.links.has(node))
    link_down(node);
  context_.links.add(node, address);
  watch_nodes();
  if (!context_.is_in_group) {
    context_.post(node, {}, packets::hello{});
    if (!context_.members.empty())
      joiner_.request();
    return;
  }
  if (relay_)
    relay_->send_to(node);
  auto rank = context_.view.rank_of(node);
  if (rank)
    context_.post(*rank, packets::hello{});
  else
    context_.post(node, {}, packets::hello{});
  if (rank && current_) {
    current_->running.on_link_up(*rank);
    current_->change.on_link_up();
  }
  advance();
}

void group_endpoint::link_down(origin_id node) {
  context_.links.remove(node);
  joiner_.on_link_down(node);
  if (current_)
    current_->change.on_link_down(node);
  auto& outbox = context_.outbox;
  outbox.erase(std::remove_if(outbox.begin(), outbox.end(),
                              [node](const auto& x) { return x.to == node; }),
               outbox.end());
  watch_nodes();
}

bool group_endpoint::has_output() const noexcept {
  return !context_.outbox.empty()
         || (current_ && current_->running.has_due_batches());
}

std::vector<addressed_packet> group_endpoint::take_output() {
  if (current_)
    current_->running.post_due_batches();
  return std::exchange(context_.outbox, {});
}

bool group_endpoint::needs_ticks() const noexcept {
  return joiner_.needs_ticks() || context_.links.needs_ticks()
         || (current_
             && (current_->running.needs_ticks()
                 || current_->change.needs_ticks()));
}

void group_endpoint::tick() {
  context_.links.tick();
  joiner_.tick();
  if (current_) {
    current_->running.tick();
    current_->change.tick();
  }
  advance();
}

// -- routing ------------------------------------------------------------------

std::optional<group_packet>
group_endpoint::reply_without_endpoint(const group_packet& x) {
  if (const auto* asked = std::get_if<packets::join_request>(&x.body))
    return group_packet{{}, x.from, {}, {}, packets::join_reply{asked->round}};
  if (x.to == endpoint_incarnation{} || x.group == group_id{}
      || std::holds_alternative<packets::absent>(x.body)
      || std::holds_alternative<packets::join_reply>(x.body))
    return std::nullopt;
  return group_packet{x.to, x.from, x.group, x.view, packets::absent{}};
}

bool group_endpoint::receive(origin_id from, group_packet x) {
  note_incarnation(from, x.from);
  auto is_valid = true;
  auto is_for_me
    = x.to == endpoint_incarnation{} || x.to == context_.self.incarnation;
  if (auto* request = std::get_if<packets::join_request>(&x.body)) {
    is_valid = on_join_request(from, x.from, std::move(*request));
  } else if (const auto* reply = std::get_if<packets::join_reply>(&x.body)) {
    if (is_for_me && !context_.is_in_group)
      joiner_.on_reply(from, x, *reply);
  } else if (is_for_me && !context_.is_in_group) {
    if (const auto* decided = std::get_if<packets::install>(&x.body))
      is_valid = on_decision(decided->what);
    if (context_.is_in_group)
      is_valid = on_group_packet(from, x);
  } else if (is_for_me && x.group == context_.view.group) {
    is_valid = on_group_packet(from, x);
  } else if (auto answer = reply_without_endpoint(x);
             answer && context_.links.has(from)) {
    context_.outbox.push_back({from, std::move(*answer)});
  }
  advance();
  return is_valid;
}

void group_endpoint::note_incarnation(origin_id node, endpoint_incarnation x) {
  const auto& view = context_.view;
  if (auto rank = current_ ? view.rank_of(node) : std::nullopt;
      rank && view.endpoints[*rank].incarnation < x)
    current_->change.mark_ended(*rank);
  if (relay_)
    relay_->forget_before(node, x);
}

bool group_endpoint::on_join_request(origin_id from,
                                     endpoint_incarnation incarnation,
                                     packets::join_request x) {
  using state = packets::join_reply::state;
  const auto& view = context_.view;
  if (x.info.node != from || x.info.incarnation != incarnation
      || !view.allows(x.info.members, std::nullopt))
    return false;
  if (!context_.is_in_group) {
    joiner_.on_request(from, x);
    return true;
  }
  // A leaving endpoint has no say, so it refuses nobody.
  auto is_full = current_ && view.endpoints.size() == max_group_nodes
                 && !view.rank_of(from) && !context_.links.is_any_away();
  context_.post(
    from, incarnation,
    packets::join_reply{x.round, is_full ? state::full : state::running,
                        current_ ? view.order : x.order, context_.state_view});
  if (current_)
    current_->change.on_join_request(from, std::move(x));
  return true;
}

bool group_endpoint::on_group_packet(origin_id from, group_packet& x) {
  const auto& view = context_.view;
  const auto* decided = std::get_if<packets::install>(&x.body);
  // The header of `absent` repeats that of the packet which it answers.
  auto is_absent = std::holds_alternative<packets::absent>(x.body);
  if (x.view > view.number && !is_absent) {
    if (decided == nullptr || x.view != successor(view.number) || !current_) {
      rejoin();
      return true;
    }
    if (!on_decision(decided->what))
      return false;
  }
  if (!context_.is_in_group)
    return true;
  if (relay_ && x.view == view.number)
    relay_->confirm(from, x.from);
  auto rank = view.rank_of(from);
  if (!rank || view.endpoints[*rank].incarnation != x.from) {
    // The sender has been excluded, or is leaving and waits to hear that this
    // endpoint has the new view.
    if ((x.view < view.number && !is_absent) || decided != nullptr)
      context_.post(from, x.from, packets::hello{});
    return true;
  }
  if (!current_)
    return true;
  if (is_absent)
    current_->change.mark_ended(*rank);
  return x.view != view.number || on_view_packet(*rank, x.body);
}

bool group_endpoint::on_view_packet(size_t from,
                                    group_packet::body_type& body) {
  auto& [running, change] = *current_;
  if (auto* x = std::get_if<packets::batch>(&body))
    return running.on_batch(from, *x);
  if (auto* x = std::get_if<packets::promise>(&body))
    return change.on_promise(from, std::move(*x));
  if (const auto* x = std::get_if<packets::state_transfer>(&body))
    running.on_state_transfer(x->state);
  if (const auto* x = std::get_if<packets::prepare>(&body))
    change.on_prepare(from, *x);
  if (const auto* x = std::get_if<packets::nack>(&body))
    change.on_nack(from, *x);
  if (auto* x = std::get_if<packets::proposal>(&body))
    change.on_proposal(from, std::move(*x));
  if (const auto* x = std::get_if<packets::accepted>(&body))
    if (auto decided = change.on_accepted(from, *x))
      return on_decision(*decided);
  return true;
}

bool group_endpoint::on_decision(const view_decision& x) {
  if (!x.next.is_valid())
    return false;
  auto rank = x.next.rank_of(context_.self.node);
  auto is_in
    = rank && x.next.endpoints[*rank].incarnation == context_.self.incarnation;
  if (!context_.is_in_group) {
    // The group may have admitted this incarnation, lost it, and be about to
    // admit it again. Entering the old view would end the incarnation.
    if (!is_in || joiner_.is_superseded(x.next))
      return true;
    if (x.next.order != context_.view.order)
      context_.members.announce(group_status::ended,
                                group_joiner::order_mismatch(x.next.order));
    install(x);
    return true;
  }
  if (!x.survivors[current_->running.rank()]) {
    rejoin();
    return true;
  }
  auto& log = current_->running.log();
  if (!log.fits(x) || x.next.number != successor(context_.view.number)
      || !context_.members.fits(is_in ? x.next.endpoints[*rank].members
                                      : std::vector<member_info>{}))
    return false;
  log.close(x);
  install(x);
  return true;
}

// -- transitions --------------------------------------------------------------

void group_endpoint::advance() {
  auto has_loopback
    = [this] { return current_ && current_->change.has_loopback(); };
  do {
    while (has_loopback()) {
      auto body = current_->change.take_loopback();
      on_view_packet(current_->running.rank(), body);
    }
    if (relay_ && !current_ && relay_->is_exhausted())
      start_over();
    else if (relay_ && relay_->pending().empty())
      relay_.reset();
    if (!context_.is_in_group)
      if (auto first_view = joiner_.try_to_found())
        install(std::move(*first_view));
    if (current_ && !current_->change.advance())
      start_over();
  } while (has_loopback());
}

void group_endpoint::install(view_decision x) {
  auto& view = context_.view;
  decision_relay::endpoint_map concerned;
  std::vector<endpoint_info> lost;
  join_request_map join_requests;
  if (current_) {
    for (size_t i = 0; i < view.endpoints.size(); ++i)
      if (x.survivors[i])
        concerned[view.endpoints[i].node] = view.endpoints[i].incarnation;
      else
        lost.push_back(view.endpoints[i]);
    join_requests = current_->change.take_join_requests();
  }
  for (const auto& y : x.next.endpoints)
    concerned[y.node] = y.incarnation;
  concerned.erase(context_.self.node);

  joiner_.stop();
  current_.reset();
  auto wanted_order = std::exchange(view, x.next).order;
  context_.is_in_group = true;
  if (auto rank = view.rank_of(context_.self.node))
    current_.emplace(context_, *rank);
  else
    view.order = wanted_order;

  relay_.emplace(context_, std::move(x), std::move(concerned));
  // A lost endpoint that is still there learns from this that it is excluded.
  for (const auto& y : lost)
    context_.post(y.node, y.incarnation, packets::hello{});
  // A request counts only in the view that it names, so have it repeated.
  for (const auto& [node, y] : join_requests)
    if (!view.rank_of(node))
      context_.post(node, y.info.incarnation,
                    packets::join_reply{y.round,
                                        packets::join_reply::state::running,
                                        y.order, context_.state_view});
  watch_nodes();
  if (current_)
    current_->running.start();
}

void group_endpoint::watch_nodes() {
  std::vector<origin_id> nodes;
  if (current_)
    for (const auto& x : context_.view.endpoints)
      if (x.node != context_.self.node)
        nodes.push_back(x.node);
  if (relay_)
    for (const auto& x : relay_->pending())
      nodes.push_back(x.first);
  context_.links.watch(nodes, context_.view);
}

void group_endpoint::rejoin() {
  context_.members.announce(
    group_status::rejoining,
    {group_problem::cause::absence,
     "the group has gone on without this node, and may lack its "
     "last messages"});
  start_over();
}

void group_endpoint::start_over() {
  context_.is_in_group = false;
  context_.self.incarnation = context_.host->new_incarnation();
  current_.reset();
  relay_.reset();
  watch_nodes();
  context_.members.reset();
  if (!context_.members.empty())
    joiner_.request();
}

} // namespace causal::detail
