#pragma once

#include "trace/log_scanner.hpp"

namespace causal::cli::trace {

/// Verifies the vector clocks of one execution, and derives its messages from
/// them. Leaves the order to the caller.
execution read_log(const log_section& section, findings& found,
                   progress& meter);

} // namespace causal::cli::trace
