#include "trace/execution.hpp"

#include <algorithm>
#include <array>

namespace causal::cli::trace {

std::string_view name_of(event_kind x) {
  constexpr std::array names{"start", "spawn",   "send", "receive",
                             "local", "restore", "exit", "event"};
  return names[index_of(x)];
}

std::string_view name_of(link_kind x) {
  constexpr std::array names{"message", "spawn", "restore", "indirect"};
  return names[index_of(x)];
}

std::optional<event_id> execution::find(host_id owner, uint64_t number) const {
  const auto& all = hosts[owner].events;
  if (number - 1 < all.size() && events[all[number - 1]].number == number)
    return all[number - 1];
  auto found = std::partition_point(all.begin(), all.end(), [&](event_id x) {
    return events[x].number < number;
  });
  if (found == all.end() || events[*found].number != number)
    return std::nullopt;
  return *found;
}

size_t execution::count_up_to(host_id owner, uint64_t number) const {
  const auto& all = hosts[owner].events;
  if (number - 1 < all.size() && events[all[number - 1]].number == number)
    return static_cast<size_t>(number);
  auto end = std::partition_point(all.begin(), all.end(), [&](event_id x) {
    return events[x].number <= number;
  });
  return static_cast<size_t>(end - all.begin());
}

std::optional<event_id> execution::last_up_to(host_id owner,
                                              uint64_t number) const {
  if (auto count = count_up_to(owner, number); count > 0)
    return hosts[owner].events[count - 1];
  return std::nullopt;
}

std::optional<event_id> execution::previous(event_id x) const {
  return last_up_to(events[x].host, events[x].number - 1);
}

std::optional<event_id> execution::next(event_id x) const {
  const auto& all = hosts[events[x].host].events;
  if (auto at = count_up_to(events[x].host, events[x].number); at < all.size())
    return all[at];
  return std::nullopt;
}

void execution::add(link x) {
  auto& causes = events[x.effect].causes;
  auto first = causes.empty() ? links.size() : causes.begin().index;
  links.add(x);
  causes = {first, links.size()};
}

std::string execution::name(event_id x) const {
  return hosts[events[x].host].name + ':' + std::to_string(events[x].number);
}

std::string execution::describe(event_id x) const {
  const auto& it = events[x];
  if (it.kind == event_kind::logged && !it.label.empty())
    return it.label;
  return std::string{name_of(it.kind)} + (it.label.empty() ? "" : " ")
         + it.label;
}

} // namespace causal::cli::trace
