#include "causal/ordering/group_options.hpp"

namespace causal {

std::string to_string(group_order x) {
  return x == group_order::causal ? "causal" : "total";
}

std::string to_string(group_status x) {
  switch (x) {
    case group_status::active:
      return "active";
    case group_status::stalled:
      return "stalled";
    case group_status::rejoining:
      return "rejoining";
    default:
      return "ended";
  }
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
