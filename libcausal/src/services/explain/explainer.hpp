#pragma once

#include "causal/explain/explanation.hpp"
#include "core/runtime.hpp"
#include "services/explain/findings.hpp"

namespace causal::detail {

using explanations_handler
  = std::function<void(const std::vector<explanation>&)>;

/// Surveys all nodes, and calls `on_done` with an explanation for each filter.
/// That happens in the service actor `host`, which must run each `task`.
///
/// A second survey follows if the first finds a cycle of waits, to confirm that
/// it is a deadlock, or nested computations, to include their work.
void explain_in(const caf::actor_addr& host, runtime& home,
                const std::vector<work_filter>& filters,
                const explanations_handler& on_done);

} // namespace causal::detail
