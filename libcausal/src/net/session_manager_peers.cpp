// The part of the session manager that tracks the members and reports on them.

#include "core/service_actor.hpp"
#include "net/session_manager.hpp"

#include <algorithm>

namespace causal::detail {

void session_manager::attempt_failed(const endpoint& address,
                                     const std::string& why) {
  change_members([&](membership& x) {
    x.attempt_failed(address, "cannot be reached (" + why + ')');
  });
}

void session_manager::reached(const endpoint& address,
                              const caf::node_id& node) {
  if (node == home_->system().node()) {
    change_members([&](membership& x) { x.reached_self(address); });
  } else if (const auto* other = find(node);
             other != nullptr && transport_->route_to(node) == route::direct) {
    change_members([&](membership& x) { x.reached(address, node); });
    update_membership(*other);
  } else {
    attempt_failed(address, "the connection was lost at once");
  }
}

void session_manager::update_membership(const peer_session& x) {
  auto is_direct = transport_->route_to(x.node()) == route::direct;
  change_members([&](membership& members) {
    // A refused node becomes a member like any other, and is then away. So it
    // is still missed while it is being upgraded.
    if (is_direct && x.hello() && (x.is_up() || x.protocol().is_refused())) {
      auto is_in_cluster
        = port_ != 0 || home_->config().listen || !members.states().empty();
      members.up(x.node(), x.hello()->identity.name, x.link(),
                 is_in_cluster && x.hello()->has_fixed_address);
    }
    if (!x.is_up())
      members.down(x.node(), x.absence(), true);
  });
}

std::optional<std::string>
session_manager::member_address(const caf::node_id& node) const {
  const auto* address = members_.address_of(node);
  return address != nullptr ? std::optional{*address} : std::nullopt;
}

std::vector<member_state> session_manager::members() const {
  std::lock_guard lock{members_mutex_};
  return members_.states();
}

std::optional<std::string> session_manager::missing_node() const {
  for (const auto& x : members_.states())
    if (!x.is_self && x.link == link_id{})
      return "node " + x.address + ' ' + x.absence;
  for (const auto& [node, x] : sessions_)
    if (x->protocol().is_refused() || (x->hello() && x->protocol().is_silent()))
      return x->loss();
  return std::nullopt;
}

peer_list session_manager::peers() const {
  peer_list result{own_.identity.name, port_, {}, stamps_ahead_};
  auto& peers = result.peers;
  for (const auto& [node, x] : sessions_)
    if (x->hello() || x->protocol().is_refused() || member_address(node))
      peers.push_back(x->status());
  for (const auto& x : members_.states())
    if (!x.is_self && x.link == link_id{}
        && std::none_of(peers.begin(), peers.end(),
                        [&x](const peer& y) { return y.name == x.address; }))
      peers.push_back({x.address, false, x.absence, {}, {}});
  std::sort(peers.begin(), peers.end(),
            [](const peer& x, const peer& y) { return x.name < y.name; });
  return result;
}

caf::error session_manager::add_peer(const endpoint& address) {
  auto added = false;
  auto is_self = own_addresses_.count(to_string(address)) != 0;
  change_members([&](membership& x) { added = x.add(address, is_self); });
  if (added)
    return {};
  return fail(errc::limit_reached, "cannot add the peer " + to_string(address)
                                     + ": this node has "
                                     + std::to_string(membership::max_members));
}

caf::error session_manager::remove_peer(const std::string& name) {
  auto removed = false;
  change_members([&](membership& x) { removed = x.remove(name); });
  if (removed)
    return {};
  return fail(errc::unknown_name,
              "this node has no peer named " + in_quotes(name));
}

void session_manager::watch(caf::actor_addr watcher) {
  for (const auto& [node, x] : sessions_)
    if (x->is_up())
      notify(watcher, x->status());
  auto gone = [](const auto& x) { return x.get()->strong_refs == 0; };
  watchers_.erase(std::remove_if(watchers_.begin(), watchers_.end(), gone),
                  watchers_.end());
  watchers_.push_back(std::move(watcher));
}

void session_manager::notify_watchers(const peer& news) {
  for (const auto& watcher : watchers_)
    notify(watcher, news);
}

} // namespace causal::detail
