#pragma once

#include "trace/findings.hpp"
#include "trace/progress.hpp"

namespace causal::cli::trace {

/// Sorts each host's events by number, and reports gaps and repeats.
void number_events(execution& run, findings& found);

/// Fills `run.order`, and reports each cycle that keeps events out of it.
void order_events(execution& run, findings& found, progress& meter);

} // namespace causal::cli::trace
