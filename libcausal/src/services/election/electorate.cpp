#include "services/election/electorate.hpp"

#include "causal/common/error.hpp"
#include "core/service_actor.hpp"
#include "services/election/lease_time.hpp"

#include <algorithm>

namespace causal::detail {

bool electorate::roll::is_deserted() const noexcept {
  return std::all_of(members.begin(), members.end(),
                     [](const auto& x) { return x.second.retired; });
}

caf::expected<member_id> electorate::join(const election_options& options,
                                          caf::actor_addr actor, term saved) {
  std::lock_guard lock{mutex_};
  auto& slot = elections_[options.election];
  auto next = slot ? *slot : roll{options, succession{options.sticky}};
  if (next.is_deserted()) {
    next.rules = options;
    next.order.set_sticky(options.sticky);
  }
  auto refuse = [&](errc code, const std::string& reason) {
    return fail(code, in_quotes(options.member) + " cannot join the election "
                        + in_quotes(options.election) + ": " + reason);
  };
  if (next.members.size() == max_election_members)
    return refuse(errc::limit_reached, "it has "
                                         + std::to_string(max_election_members)
                                         + " members");
  for (const auto& [id, other] : next.members) {
    if (other.retired)
      continue;
    if (auto what = difference(next.rules, options); !what.empty())
      return refuse(errc::invalid_argument, "it disagrees with "
                                              + in_quotes(other.name)
                                              + ", with " + what);
    if (other.priority == options.priority)
      return refuse(errc::duplicate, in_quotes(other.name)
                                       + " has the priority "
                                       + std::to_string(options.priority)
                                       + " too; give each member its own");
    if (other.name == options.member)
      return refuse(errc::duplicate, "that name is taken; choose another");
  }
  member_id id{++lives_};
  next.members.emplace(
    id, member{options.member, options.priority, std::move(actor)});
  next.order.join(id, options.priority);
  slot = std::make_shared<roll>(std::move(next));
  latest_term_ = std::max(latest_term_, saved);
  return id;
}

void electorate::retire(const std::string& election, member_id id) {
  change(election, [id](roll& x) {
    if (auto at = x.members.find(id); at != x.members.end())
      at->second.retired = true;
  });
}

void electorate::leave(const std::string& election, member_id id) {
  change(election, [id](roll& x) {
    x.members.erase(id);
    x.order.leave(id);
  });
}

void electorate::resign(const std::string& election, member_id id) {
  change(election, [id](roll& x) { x.order.resign(id); });
}

void electorate::announce(const std::string& election, term of,
                          caf::actor_addr instance) {
  change(election, [&](roll& x) {
    x.instance = std::move(instance);
    x.instance_term = of;
  });
}

electorate::roll_ptr electorate::find(const std::string& election) const {
  std::lock_guard lock{mutex_};
  auto at = elections_.find(election);
  return at != elections_.end() ? at->second : nullptr;
}

term electorate::next_term() {
  std::lock_guard lock{mutex_};
  return latest_term_ = std::max(latest_term_ + 1, moment::now().wall);
}

void electorate::change(const std::string& election,
                        const std::function<void(roll&)>& f) {
  std::unique_lock lock{mutex_};
  auto at = elections_.find(election);
  if (at == elections_.end())
    return;
  auto next = std::make_shared<roll>(*at->second);
  f(*next);
  at->second = next;
  if (next->members.empty())
    elections_.erase(at);
  lock.unlock();
  for (const auto& x : next->members)
    notify(x.second.actor, caf::update_atom_v);
}

} // namespace causal::detail
