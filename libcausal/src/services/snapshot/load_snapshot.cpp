#include "causal/snapshot/snapshot_store.hpp"
#include "services/snapshot/unpacker.hpp"

namespace causal {

caf::expected<snapshot> load_snapshot(caf::actor_system& sys,
                                      snapshot_store& store, snapshot_key key) {
  auto stored = detail::read_archive(store, key);
  if (!stored)
    return std::move(stored.error());
  const auto& x = **stored;
  if (auto problem = detail::check_line(x))
    return problem;
  detail::unpacker unpack{sys};
  detail::snapshot_data data;
  data.number = x.number;
  data.is_stored = true;
  data.open_requests = x.open_requests;
  data.pending_actions = x.pending_actions;
  for (const auto& y : x.states) {
    auto state = unpack(detail::archived_state_ptr{*stored, &y});
    if (!state)
      return std::move(state.error());
    data.states.push_back({y.name, y.at, std::move(*state), {}});
  }
  for (const auto& y : x.in_flight) {
    auto content = unpack(y);
    if (!content)
      return std::move(content.error());
    data.in_flight.push_back(
      {y.from, y.to, std::move(*content), y.sent, y.delay});
  }
  return snapshot{std::move(data)}.stored_as(key);
}

} // namespace causal
