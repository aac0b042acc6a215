#pragma once

#include "causal/clock/actor_uid.hpp"

#include <map>
#include <optional>
#include <vector>

namespace causal::detail {

/// The receivers of each actor's channels. Each of them is a key too.
using channel_graph = std::map<actor_uid, std::vector<actor_uid>>;

/// Returns two actors such that no path leads from the first to the second, or
/// none if the graph is strongly connected.
std::optional<std::pair<actor_uid, actor_uid>>
find_unreachable(const channel_graph& graph);

} // namespace causal::detail
