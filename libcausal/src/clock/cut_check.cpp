#include "causal/clock/cut_check.hpp"

#include "clock/tree_node.hpp"

#include <algorithm>
#include <optional>
#include <unordered_map>

namespace causal {

namespace {

/// Returns an actor of which `x` has seen more events than the cut has. That is
/// one of `suspects`, or its own, of which the cut has `own_position`.
std::optional<actor_uid>
first_exceeded(const stamp& x,
               const std::vector<detail::counter_entry>& suspects,
               uint64_t own_position) {
  for (const auto& [actor, position] : suspects)
    if (auto seen = detail::stamp_access::others(x)[actor];
        seen > position && seen != detail::forgotten)
      return actor;
  if (detail::stamp_access::position(x) > own_position)
    return x.actor();
  return std::nullopt;
}

} // namespace

cut_verdict check_cut(const std::vector<stamp>& cut) {
  std::unordered_map<actor_uid, uint64_t> reached;
  auto earliest = UINT64_MAX;
  for (const auto& x : cut) {
    if (x.empty())
      continue;
    auto position = detail::stamp_access::position(x);
    auto& own = reached.try_emplace(x.actor(), position).first->second;
    own = std::min(own, position);
    earliest = std::min(earliest, x.lamport());
  }
  std::vector<detail::actor_span> actors;
  actors.reserve(reached.size());
  for (const auto& x : reached)
    actors.push_back({x.first.origin(), x.first.serial(), x.first.serial()});
  detail::actor_spans in_cut{std::move(actors)};
  // Merging skips what the vectors share. It hides only the entries that
  // another vector has forgotten, so mostly it tells that no search is needed.
  detail::counter_map all;
  for (const auto& x : cut)
    all.merge(detail::stamp_access::others(x));
  cut_verdict verdict;
  auto gaps = all.gaps();
  for (const auto& gap : gaps.spans())
    if (in_cut.overlaps(gap))
      verdict.result = consistency::unknown;
  std::vector<detail::counter_entry> suspects;
  for (const auto& [actor, position] : reached)
    if (all[actor] > position)
      suspects.push_back({actor, position});
  std::sort(suspects.begin(), suspects.end(), [](const auto& x, const auto& y) {
    return detail::key_of(x.actor) < detail::key_of(y.actor);
  });
  for (const auto& x : cut) {
    if (x.empty())
      continue;
    if (auto source = first_exceeded(x, suspects, reached.at(x.actor())))
      return {consistency::inconsistent, x.actor(), *source};
    // Without a full vector, only the Lamport counter can rule out a message
    // from beyond the cut: its send and its receive would each have raised it.
    if (detail::stamp_access::is_incomplete(x) && reached.size() > 1
        && x.lamport() > earliest + 1)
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
