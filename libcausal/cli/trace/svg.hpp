#pragma once

#include "trace/diagram.hpp"

namespace causal::cli::trace {

/// A picture with no script, in which each event has a tooltip. The notes go
/// below it.
std::string to_svg(const diagram& plan, const std::vector<std::string>& notes,
                   std::string_view title);

} // namespace causal::cli::trace
