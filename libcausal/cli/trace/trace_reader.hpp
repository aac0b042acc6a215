#pragma once

#include "trace/progress.hpp"
#include "trace/trace_draft.hpp"

namespace causal::cli::trace {

/// Whether decoded text begins with the header of a trace, or a title and that.
bool is_trace(std::string_view text);

/// Adds a trace to `draft`, or several that were joined into one file.
void read_trace(std::string_view text, file_id file, trace_draft& draft,
                findings& found, progress& meter);

} // namespace causal::cli::trace
