#include "causal/clock/cut_check.hpp"

#include <algorithm>
#include <unordered_map>

namespace causal {

cut_verdict check_cut(const std::vector<stamp>& cut) {
  std::unordered_map<actor_uid, uint64_t> reached;
  auto earliest = UINT64_MAX;
  for (const auto& x : cut) {
    if (x.empty())
      continue;
    auto position = x.vector()[x.actor()];
    auto& own = reached.try_emplace(x.actor(), position).first->second;
    own = std::min(own, position);
    earliest = std::min(earliest, x.lamport());
  }
  cut_verdict verdict;
  for (const auto& x : cut) {
    for (const auto& seen : x.vector().entries())
      if (auto at = reached.find(seen.actor);
          at != reached.end() && seen.count > at->second)
        return {consistency::inconsistent, x.actor(), seen.actor};
    // A later send and its receive would each have raised the counter.
    if (x.pruned() && reached.size() > 1 && x.lamport() > earliest + 1)
      verdict.result = consistency::unknown;
  }
  return verdict;
}

std::string to_string(const cut_verdict& x) {
  if (x.result != consistency::inconsistent)
    return x.result == consistency::consistent ? "consistent" : "unknown";
  return "inconsistent: actor " + to_string(x.witness) + " has seen what actor "
         + to_string(x.source) + " has not yet sent";
}

} // namespace causal
