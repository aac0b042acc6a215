#include "services/restore/state_source.hpp"

#include <algorithm>

namespace causal::detail {

state_catalog state_catalog::of(const archive& x) {
  state_catalog result;
  auto cover = [&result](const stamp& y) {
    result.lamport = std::max(result.lamport, y.lamport());
    result.time = std::max(result.time, y.time());
  };
  result.names.reserve(x.states.size());
  for (const auto& y : x.states) {
    result.names.push_back(y.name);
    result.runs.insert(y.at.actor().origin());
    cover(y.at);
  }
  for (const auto& y : x.in_flight)
    cover(y.sent);
  return result;
}

std::optional<size_t> state_catalog::find(const std::string& name) const {
  auto at = std::lower_bound(names.begin(), names.end(), name);
  if (at == names.end() || *at != name)
    return std::nullopt;
  return static_cast<size_t>(at - names.begin());
}

} // namespace causal::detail
