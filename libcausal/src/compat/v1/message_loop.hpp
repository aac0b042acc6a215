#pragma once

#include "causal/detail/compat/v1/stamped_mailbox.hpp"
#include "compat/envelope_node.hpp"

namespace causal::detail {

template <class Tap>
caf::resumable::resume_result stamped_mailbox::run(Tap& tap, run_context* sched,
                                                   size_t budget, base_resume) {
  CAF_PUSH_AID(tap.self().id());
  envelope_node::sharing bursts;
  if (!tap.self().activate(sched))
    return caf::resumable::done;
  if (auto result = tap.hold_back())
    return *result;
  return tap.handle_messages(budget);
}

} // namespace causal::detail
