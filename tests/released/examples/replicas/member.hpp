#pragma once

#include <causal/all.hpp>

namespace replicas {

struct plan {
  int32_t port = 0;
  /// How many members there must be before the first update.
  size_t members = 1;
  int32_t updates = 0;
  causal::group_order order = causal::group_order::total;
  bool json = false;
};

/// Runs one replica until all members have handled all updates.
caf::error run_member(caf::actor_system& sys, const plan& x);

} // namespace replicas
