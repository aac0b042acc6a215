#pragma once

#include "core/runtime.hpp"
#include "services/explain/findings.hpp"

namespace causal::detail {

using findings_handler = std::function<void(findings)>;

/// Samples the actors and timers of one system, on one of the library's
/// threads, and calls `on_done` there. Waits only briefly for a busy actor.
void sample_system(runtime& home, work_filter filter, findings_handler on_done);

} // namespace causal::detail
