#pragma once

#include "causal/detail/compat/v0/stamped_mailbox.hpp"

#include <caf/scheduled_actor.hpp>

namespace causal::detail {

template <class Tap>
caf::resumable::resume_result stamped_mailbox::run(Tap& tap, run_context* unit,
                                                   size_t budget,
                                                   base_resume resume) {
  auto& self = tap.self();
  // An actor may come to be held while it initializes.
  if (!self.getf(caf::abstract_actor::is_initialized_flag) || tap.is_held()) {
    if (!self.activate(unit))
      return caf::resumable::done;
    if (auto result = tap.hold_back())
      return *result;
  }
  return resume(self, unit, budget);
}

} // namespace causal::detail
