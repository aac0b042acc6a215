#include "services/snapshot/predecessor_runs.hpp"

#include "core/retired_set.hpp"

namespace causal::detail {

void predecessor_runs::add(const std::set<origin_id>& runs) {
  std::lock_guard lock{mutex_};
  origins_.insert(runs.begin(), runs.end());
}

std::vector<origin_id> predecessor_runs::get() const {
  std::lock_guard lock{mutex_};
  return {origins_.begin(), origins_.end()};
}

void forget_predecessors(archive& x, std::set<origin_id> running) {
  for (const auto& node : x.nodes)
    running.insert(node.origin);
  std::vector<actor_span> spans;
  for (auto origin : x.predecessors)
    if (running.count(origin) == 0)
      spans.push_back({origin, 0, UINT64_MAX});
  if (spans.empty())
    return;
  actor_spans retired{std::move(spans)};
  auto forget = [&retired](stamp& at) {
    if (auto& vector = stamp_access::others(at);
        vector.rows() > retired_set::exact_rows)
      vector.forget(retired);
  };
  for (auto& state : x.states)
    forget(state.at);
  for (auto& message : x.in_flight)
    forget(message.sent);
}

} // namespace causal::detail
