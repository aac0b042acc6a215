#include "services/election/succession.hpp"

#include <algorithm>

namespace causal::detail {

void succession::join(member_id who, int64_t priority) {
  auto favourite = priorities_.find(lineup_.favourite);
  if (favourite == priorities_.end()
      || (!sticky_ && priority > favourite->second)) {
    lineup_.favourite = who;
    ++lineup_.round;
  }
  priorities_.emplace(who, priority);
  lineup_.members.insert(who);
}

void succession::leave(member_id who) {
  priorities_.erase(who);
  lineup_.members.erase(who);
  if (who == lineup_.favourite && !priorities_.empty())
    choose(who);
}

void succession::resign(member_id who) {
  if (who == lineup_.favourite)
    choose(who);
}

void succession::choose(member_id shunned) {
  auto is_lower = [shunned](const auto& x, const auto& y) {
    return std::pair{x.first != shunned, x.second}
           < std::pair{y.first != shunned, y.second};
  };
  lineup_.favourite
    = std::max_element(priorities_.begin(), priorities_.end(), is_lower)->first;
  ++lineup_.round;
}

} // namespace causal::detail
