#include "services/election/protocol/nominee_selector.hpp"

#include <algorithm>

namespace causal::detail {

void nominee_selector::join(member_id who, int64_t priority) {
  auto nominee = priorities_.find(membership_.nominee);
  if (nominee == priorities_.end()
      || (!sticky_ && priority > nominee->second)) {
    membership_.nominee = who;
    ++membership_.round;
  }
  priorities_.emplace(who, priority);
  membership_.members.insert(who);
}

void nominee_selector::leave(member_id who) {
  priorities_.erase(who);
  membership_.members.erase(who);
  if (who == membership_.nominee && !priorities_.empty())
    choose(who);
}

void nominee_selector::resign(member_id who) {
  if (who == membership_.nominee)
    choose(who);
}

void nominee_selector::choose(member_id excluded) {
  auto is_lower = [excluded](const auto& x, const auto& y) {
    return std::pair{x.first != excluded, x.second}
           < std::pair{y.first != excluded, y.second};
  };
  membership_.nominee
    = std::max_element(priorities_.begin(), priorities_.end(), is_lower)->first;
  ++membership_.round;
}

} // namespace causal::detail
