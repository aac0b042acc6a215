#include "services/election/local_election_registry.hpp"

#include "core/service_actor.hpp"
#include "services/election/protocol/lease_time.hpp"

#include <algorithm>

namespace causal::detail {

caf::error join_error(const election_options& options, errc code,
                      const std::string& reason) {
  return fail(code, in_quotes(options.member) + " cannot join the election "
                      + in_quotes(options.election) + ": " + reason);
}

bool local_election_registry::entry::all_retired() const noexcept {
  return std::all_of(members.begin(), members.end(),
                     [](const auto& x) { return x.second.retired; });
}

caf::expected<member_id>
local_election_registry::join(const election_options& options,
                              caf::actor_addr actor, term saved) {
  std::lock_guard lock{mutex_};
  auto& slot = elections_[options.election];
  auto next = slot ? *slot : entry{options, nominee_selector{options.sticky}};
  if (next.all_retired()) {
    next.rules = options;
    next.selector.set_sticky(options.sticky);
  }
  if (next.members.size() == max_election_members)
    return join_error(options, errc::limit_reached,
                      "it has " + std::to_string(max_election_members)
                        + " members");
  for (const auto& [id, other] : next.members) {
    if (other.retired)
      continue;
    if (auto what = difference(next.rules, options); !what.empty())
      return join_error(options, errc::invalid_argument,
                        "it disagrees with " + in_quotes(other.name) + ", with "
                          + what);
    if (other.priority == options.priority)
      return join_error(options, errc::duplicate,
                        in_quotes(other.name) + " has the priority "
                          + std::to_string(options.priority)
                          + " too; give each member its own");
    if (other.name == options.member)
      return join_error(options, errc::duplicate,
                        "that name is taken; choose another");
  }
  member_id id{++last_id_};
  next.members.emplace(
    id, member{options.member, options.priority, std::move(actor)});
  next.selector.join(id, options.priority);
  slot = std::make_shared<entry>(std::move(next));
  latest_term_ = std::max(latest_term_, saved);
  return id;
}

void local_election_registry::retire(const std::string& election,
                                     member_id id) {
  change(election, [id](entry& x) {
    if (auto at = x.members.find(id); at != x.members.end())
      at->second.retired = true;
  });
}

void local_election_registry::leave(const std::string& election, member_id id) {
  change(election, [id](entry& x) {
    x.members.erase(id);
    x.selector.leave(id);
  });
}

void local_election_registry::resign(const std::string& election,
                                     member_id id) {
  change(election, [id](entry& x) { x.selector.resign(id); });
}

void local_election_registry::announce(const std::string& election, term of,
                                       caf::actor_addr instance) {
  change(election, [&](entry& x) {
    x.instance = std::move(instance);
    x.instance_term = of;
  });
}

local_election_registry::entry_ptr
local_election_registry::find(const std::string& election) const {
  std::lock_guard lock{mutex_};
  auto at = elections_.find(election);
  return at != elections_.end() ? at->second : nullptr;
}

term local_election_registry::next_term() {
  std::lock_guard lock{mutex_};
  return latest_term_ = std::max(latest_term_ + 1, moment::now().wall);
}

void local_election_registry::change(const std::string& election,
                                     const std::function<void(entry&)>& f) {
  std::unique_lock lock{mutex_};
  auto at = elections_.find(election);
  if (at == elections_.end())
    return;
  auto next = std::make_shared<entry>(*at->second);
  f(*next);
  at->second = next;
  if (next->members.empty())
    elections_.erase(at);
  lock.unlock();
  for (const auto& x : next->members)
    notify(x.second.actor, caf::update_atom_v);
}

} // namespace causal::detail
