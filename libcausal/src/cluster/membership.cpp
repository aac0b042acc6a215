#include "cluster/membership.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

template <class T, class Predicate>
bool erase_if(std::vector<T>& xs, Predicate predicate) {
  auto end = std::remove_if(xs.begin(), xs.end(), predicate);
  auto found = end != xs.end();
  xs.erase(end, xs.end());
  return found;
}

} // namespace

bool membership::add(const endpoint& address, bool is_self) {
  auto text = to_string(address);
  auto at = std::find_if(members_.begin(), members_.end(),
                         [&](const member& x) { return x.address == text; });
  if (at == members_.end()) {
    if (members_.size() == max_members)
      return false;
    at = members_.emplace(at);
    at->address = text;
    at->absence = "has not been reached yet";
  }
  at->listed = true;
  at->where = address;
  if (is_self) {
    at->is_self = true;
    at->absence.clear();
  }
  return true;
}

bool membership::remove(const std::string& name) {
  return erase_if(members_, [&](const member& x) {
    return x.address == name || (!name.empty() && x.alias == name);
  });
}

std::vector<membership::connect_attempt> membership::due_attempts() {
  std::vector<connect_attempt> result;
  for (auto& x : members_) {
    if (!x.listed || x.is_self || x.node || x.connecting)
      continue;
    x.connecting = true;
    // The jitter separates two nodes that connect to each other at once, which
    // CAF may answer by closing both connections.
    auto most = std::min(min_back_off * (1 << std::min(x.attempts++, 16U)),
                         max_back_off);
    std::uniform_int_distribution<int64_t> jitter{most.count() / 4,
                                                  most.count()};
    result.push_back({x.where, caf::timespan{jitter(random_)}});
  }
  return result;
}

void membership::attempt_failed(const endpoint& address, std::string why) {
  if (auto* x = end_attempt(address); x != nullptr && !x->node)
    x->absence = std::move(why);
}

void membership::reached_self(const endpoint& address) {
  if (auto* x = end_attempt(address)) {
    x->is_self = true;
    x->absence.clear();
  }
}

void membership::reached(const endpoint& address, const caf::node_id& node) {
  auto* x = end_attempt(address);
  if (x == nullptr || x->node == node)
    return;
  x->node = node;
  x->link = {};
  x->absence = "has not introduced itself yet";
}

void membership::up(const caf::node_id& node, const std::string& name,
                    link_id link, bool may_join) {
  auto matches = [&](const member& x) {
    return !x.is_self
           && (x.node == node || x.address == name || x.alias == name);
  };
  auto is_listed = [&](const member& x) { return x.listed && matches(x); };
  if (std::any_of(members_.begin(), members_.end(), is_listed))
    erase_if(members_, [&](const auto& x) { return !x.listed && matches(x); });
  if (may_join && members_.size() < max_members
      && std::none_of(members_.begin(), members_.end(), matches))
    members_.emplace_back().address = name;
  for (auto& x : members_) {
    if (!matches(x))
      continue;
    x.node = node;
    x.alias = name;
    x.link = link;
    x.absence.clear();
    x.attempts = 0;
  }
}

void membership::down(const caf::node_id& node, const std::string& why,
                      bool connected) {
  for (auto& x : members_) {
    if (x.node != node)
      continue;
    x.link = {};
    x.absence = why;
    if (!connected)
      x.node = caf::node_id{};
  }
}

const std::string* membership::address_of(const caf::node_id& node) const {
  for (const auto& x : members_)
    if (x.node == node)
      return &x.address;
  return nullptr;
}

bool membership::is_connecting(uint16_t port) const {
  return std::any_of(members_.begin(), members_.end(), [port](const auto& x) {
    return x.connecting && x.where.port == port;
  });
}

std::vector<member_state> membership::states() const {
  return {members_.begin(), members_.end()};
}

membership::member* membership::end_attempt(const endpoint& address) {
  auto text = to_string(address);
  for (auto& x : members_)
    if (x.address == text && std::exchange(x.connecting, false))
      return &x;
  return nullptr;
}

} // namespace causal::detail
