#pragma once

#include "trace/execution.hpp"
#include "trace/progress.hpp"

namespace causal::cli::trace {

/// Writes sound executions as a log that ShiViz takes as an upload.
std::string to_shiviz(const std::vector<execution>& runs, progress& meter);

} // namespace causal::cli::trace
