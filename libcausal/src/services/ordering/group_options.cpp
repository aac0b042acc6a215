#include "causal/ordering/group_options.hpp"

#include "causal/detail/base/enum_names.hpp"

namespace causal {

namespace {

constexpr std::array orders{"causal", "total"};
constexpr std::array statuses{"active", "stalled", "rejoining", "ended"};

} // namespace

std::string to_string(group_order x) {
  return detail::enum_to_string(orders, x);
}

bool from_string(std::string_view text, group_order& x) {
  return detail::enum_from_string(orders, text, x);
}

std::string to_string(group_status x) {
  return detail::enum_to_string(statuses, x);
}

std::string detail::flaw_in(const group_options& x) {
  auto limit = std::to_string(max_group_name_size) + " bytes";
  if (x.group.empty() || x.group.size() > max_group_name_size)
    return "group_options::group must have 1 to " + limit;
  if (x.member.size() > max_group_name_size)
    return "group_options::member must have at most " + limit;
  if (x.order > group_order::total)
    return "group_options::order must be causal or total";
  if (x.max_held == 0)
    return "group_options::max_held must be at least 1";
  if (x.grace.count() <= 0 || x.grace > std::chrono::hours{1})
    return "group_options::grace must be above zero, and at most an hour";
  return {};
}

} // namespace causal
