#pragma once

#include "causal/common/error.hpp"
#include "causal/ordering/group_options.hpp"

#include <string>
#include <vector>

namespace causal {

/// A member's status in its group, and who else is in it.
///
/// A member gets one when it is admitted, when anything in here changes, and
/// when it may send again after a refused send. It comes in order with the
/// group's messages: all members get a new `number` after the same ones.
struct group_view {
  bool active() const noexcept { return status == group_status::active; }

  std::string group;
  /// Grows with each change of the members.
  uint64_t number = 0;
  /// Their names, the oldest member first.
  std::vector<std::string> members;
  group_status status = group_status::active;
  /// Why the member is not active.
  caf::error problem;
  /// The member whose state has just replaced this one's, if any.
  std::string state_from;
};

CAUSAL_INSPECT_AS_INTEGER(group_status)

template <class Inspector>
detail::inspect_result<Inspector> inspect(Inspector& f, group_view& x) {
  using detail::field;
  return inspect_fields(f, x, field{"group", x.group},
                        field{"number", x.number}, field{"members", x.members},
                        field{"status", x.status}, field{"problem", x.problem},
                        field{"state-from", x.state_from});
}

} // namespace causal
