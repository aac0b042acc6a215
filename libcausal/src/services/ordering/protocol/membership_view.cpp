#include "services/ordering/protocol/membership_view.hpp"

#include <algorithm>
#include <set>

namespace causal::detail {

namespace {

template <class Endpoints>
auto oldest_first(Endpoints& endpoints) {
  std::vector<decltype(endpoints[0].members.data())> result;
  for (auto& endpoint : endpoints)
    for (auto& x : endpoint.members)
      if (x.is_present())
        result.push_back(&x);
  std::sort(result.begin(), result.end(),
            [](auto* x, auto* y) { return x->id < y->id; });
  return result;
}

bool holds_state(const member_info* x) noexcept {
  return x->is_present() && x->has_state && !x->needs_state;
}

} // namespace

std::optional<size_t> membership_view::rank_of(origin_id node) const noexcept {
  for (size_t i = 0; i < endpoints.size(); ++i)
    if (endpoints[i].node == node)
      return i;
  return std::nullopt;
}

std::optional<size_t>
membership_view::rank_hosting(member_number member) const noexcept {
  for (size_t i = 0; i < endpoints.size(); ++i)
    for (const auto& x : endpoints[i].members)
      if (x.id == member)
        return i;
  return std::nullopt;
}

std::optional<member_number>
membership_view::id_of(const std::string& name) const noexcept {
  for (const auto& endpoint : endpoints)
    for (const auto& x : endpoint.members)
      if (x.is_present() && x.name == name)
        return x.id;
  return std::nullopt;
}

std::vector<const member_info*> membership_view::members() const {
  return oldest_first(endpoints);
}

bool membership_view::is_valid() const {
  std::set<origin_id> nodes;
  std::set<member_number> ids{everyone};
  for (const auto& endpoint : endpoints) {
    if (endpoint.members.empty() || !nodes.insert(endpoint.node).second)
      return false;
    for (const auto& x : endpoint.members)
      if (x.id > last_member || !ids.insert(x.id).second)
        return false;
  }
  return true;
}

bool membership_view::allows(const std::vector<member_info>& infos,
                             std::optional<size_t> rank) const {
  return std::all_of(infos.begin(), infos.end(), [&](const member_info& x) {
    return x.id == member_number{} || (rank && rank_hosting(x.id) == rank);
  });
}

bool membership_view::is_majority(endpoint_set some) const noexcept {
  int64_t lead = 0;
  std::pair oldest{member_number{UINT64_MAX}, false};
  for (size_t i = 0; i < endpoints.size(); ++i) {
    for (const auto& x : endpoints[i].members) {
      lead += some[i] ? 1 : -1;
      oldest = std::min(oldest, std::pair{x.id, some.test(i)});
    }
  }
  return lead > 0 || (lead == 0 && oldest.second);
}

const member_info* membership_view::donor_for(size_t rank) const {
  for (const auto& neighbour : endpoints[rank].members)
    if (holds_state(&neighbour))
      return &neighbour;
  auto all = members();
  auto at = std::find_if(all.begin(), all.end(), holds_state);
  return at != all.end() ? *at : nullptr;
}

membership_view
membership_view::next_view(std::vector<endpoint_info> next) const {
  membership_view result{group, successor(number), order, last_member,
                         std::move(next)};
  for (auto& endpoint : result.endpoints)
    for (auto& x : endpoint.members)
      if (x.id == member_number{})
        x.id = result.last_member
          = member_number{static_cast<uint64_t>(result.last_member) + 1};
  auto all = oldest_first(result.endpoints);
  std::set<std::string> names;
  for (auto* x : all) {
    if (names.size() == max_group_members)
      x->status = member_info::admission::surplus;
    else if (!names.insert(x->name).second)
      x->status = member_info::admission::duplicate;
  }
  // If no member has the group's state, the oldest newcomer's own becomes it.
  for (auto* x : all)
    if (x->is_present() && x->needs_state
        && std::none_of(all.begin(), all.end(), holds_state))
      x->needs_state = false;
  return result;
}

} // namespace causal::detail
