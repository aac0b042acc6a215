#pragma once

#include "causal/detail/compat/v1/stamped_mailbox.hpp"

namespace causal::detail {

template <class Tap>
caf::resumable::resume_result stamped_mailbox::run(Tap& tap, run_context* sched,
                                                   size_t budget, base_resume) {
  auto& self = tap.self();
  CAF_PUSH_AID(self.id());
  // This is all that `activate` does for an actor that has run before.
  if (self.getf(caf::abstract_actor::is_initialized_flag) && self.alive())
    self.context(sched);
  else if (!self.activate(sched))
    return caf::resumable::done;
  if (tap.is_held())
    if (auto result = tap.hold_back())
      return *result;
  return tap.handle_messages(budget);
}

} // namespace causal::detail
