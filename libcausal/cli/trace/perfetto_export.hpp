#pragma once

#include "trace/execution.hpp"
#include "trace/progress.hpp"

namespace causal::cli::trace {

/// Writes sound executions as Chrome trace JSON: a process for each node, a
/// thread for each host, a slice for each event and a flow for each link.
std::string to_perfetto(const std::vector<execution>& runs, progress& meter);

} // namespace causal::cli::trace
