#include "causal/election/electorate.hpp"

#include "causal/actor/service_actor.hpp"
#include "causal/common/error.hpp"

namespace causal::detail {

caf::expected<member_id> electorate::join(const std::string& election,
                                          int64_t priority, member newcomer) {
  std::lock_guard lock{mutex_};
  auto& list = elections_[election];
  auto members = list ? *list : std::map<member_id, member>{};
  auto refuse = [&](errc code, const std::string& reason) {
    return fail(code, in_quotes(newcomer.name) + " cannot join the election "
                        + in_quotes(election) + ": " + reason);
  };
  if (members.size() == max_members)
    return refuse(errc::limit_reached,
                  "it has " + std::to_string(max_members) + " members");
  for (const auto& [id, other] : members) {
    if (id.priority == priority)
      return refuse(errc::duplicate, in_quotes(other.name)
                                       + " has the priority "
                                       + std::to_string(priority)
                                       + " too; give each member its own");
    if (other.name == newcomer.name)
      return refuse(errc::duplicate, "that name is taken; choose another");
  }
  member_id id{priority, ++incarnations_};
  members.emplace(id, std::move(newcomer));
  list = std::make_shared<decltype(members)>(std::move(members));
  return id;
}

void electorate::leave(const std::string& election, member_id id) {
  std::unique_lock lock{mutex_};
  auto& list = elections_[election];
  auto members = *list;
  members.erase(id);
  auto changed = list = std::make_shared<decltype(members)>(std::move(members));
  if (changed->empty())
    elections_.erase(election);
  lock.unlock();
  for (const auto& other : *changed)
    notify(other.second.actor, caf::update_atom_v);
}

electorate::member_list electorate::members(const std::string& election) const {
  std::lock_guard lock{mutex_};
  return elections_.at(election);
}

term electorate::next_term() {
  std::lock_guard lock{mutex_};
  return term{++terms_};
}

} // namespace causal::detail
