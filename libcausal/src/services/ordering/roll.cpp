#include "services/ordering/roll.hpp"

#include <algorithm>
#include <set>

namespace causal::detail {

namespace {

template <class Stations>
auto by_seniority(Stations& stations) {
  std::vector<decltype(stations[0].members.data())> result;
  for (auto& station : stations)
    for (auto& x : station.members)
      if (x.is_present())
        result.push_back(&x);
  std::sort(result.begin(), result.end(),
            [](auto* x, auto* y) { return x->id < y->id; });
  return result;
}

bool holds_state(const member_card* x) noexcept {
  return x->is_present() && x->has_state && !x->needs_state;
}

} // namespace

std::optional<size_t> roll::place_of(origin_id node) const noexcept {
  for (size_t i = 0; i < stations.size(); ++i)
    if (stations[i].node == node)
      return i;
  return std::nullopt;
}

std::optional<size_t> roll::home_of(member_number member) const noexcept {
  for (size_t i = 0; i < stations.size(); ++i)
    for (const auto& x : stations[i].members)
      if (x.id == member)
        return i;
  return std::nullopt;
}

std::optional<member_number>
roll::id_of(const std::string& name) const noexcept {
  for (const auto& station : stations)
    for (const auto& x : station.members)
      if (x.is_present() && x.name == name)
        return x.id;
  return std::nullopt;
}

std::vector<const member_card*> roll::members() const {
  return by_seniority(stations);
}

bool roll::is_sound() const {
  std::set<origin_id> nodes;
  std::set<member_number> ids{everyone};
  for (const auto& station : stations) {
    if (station.members.empty() || !nodes.insert(station.node).second)
      return false;
    for (const auto& x : station.members)
      if (x.id > last_member || !ids.insert(x.id).second)
        return false;
  }
  return true;
}

bool roll::allows(const std::vector<member_card>& cards,
                  std::optional<size_t> place) const {
  return std::all_of(cards.begin(), cards.end(), [&](const member_card& x) {
    return x.id == member_number{} || (place && home_of(x.id) == place);
  });
}

bool roll::is_majority(station_set some) const noexcept {
  int64_t lead = 0;
  std::pair eldest{member_number{UINT64_MAX}, false};
  for (size_t i = 0; i < stations.size(); ++i) {
    for (const auto& x : stations[i].members) {
      lead += some[i] ? 1 : -1;
      eldest = std::min(eldest, std::pair{x.id, some.test(i)});
    }
  }
  return lead > 0 || (lead == 0 && eldest.second);
}

const member_card* roll::donor_for(size_t place) const {
  for (const auto& neighbour : stations[place].members)
    if (holds_state(&neighbour))
      return &neighbour;
  auto all = members();
  auto at = std::find_if(all.begin(), all.end(), holds_state);
  return at != all.end() ? *at : nullptr;
}

roll roll::followed_by(std::vector<station_card> next) const {
  roll result{group, successor(number), order, last_member, std::move(next)};
  for (auto& station : result.stations)
    for (auto& x : station.members)
      if (x.id == member_number{})
        x.id = result.last_member
          = member_number{static_cast<uint64_t>(result.last_member) + 1};
  auto all = by_seniority(result.stations);
  std::set<std::string> names;
  for (auto* x : all) {
    if (names.size() == max_group_members)
      x->stands = member_card::standing::surplus;
    else if (!names.insert(x->name).second)
      x->stands = member_card::standing::duplicate;
  }
  // Somebody's state must be the first.
  for (auto* x : all)
    if (x->is_present() && x->needs_state
        && std::none_of(all.begin(), all.end(), holds_state))
      x->needs_state = false;
  return result;
}

} // namespace causal::detail
